def stage(codes, context):
    return context.buffers["carry"][..., :3] >> 2
