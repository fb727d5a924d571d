# C's parts of a complex number, for Windows on x86-64. Two doubles come by address, two floats in rcx.

    .globl creal, cimag, crealf, cimagf
creal:
    movsd (%rcx), %xmm0
    ret
cimag:
    movsd 8(%rcx), %xmm0
    ret
cimagf:
    shr $32, %rcx
crealf:
    movd %ecx, %xmm0
    ret
