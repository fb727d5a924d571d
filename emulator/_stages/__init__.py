"""The stages of a pipeline. All that is known of one stands in its module, beside its shader.

Built-in stages and users' stages follow one convention, which `Stage.apply` and
shaders/stages/interface.glsl describe.
"""
