def stage(codes, context):
    dropped = context.input_bits - context.output_bits
    sums = context.buffers["sums"][..., : codes.shape[2]]
    owed = (sums - codes) & (2**dropped - 1)
    return (codes + owed) >> dropped
