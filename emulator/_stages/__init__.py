"""The timing controller: each type of stage has one module here, and one file in shaders/stages.

Built-in stages and users' stages follow one convention, which `Stage.apply` and
shaders/stages/interface.glsl describe.
"""
