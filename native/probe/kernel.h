/* The computing whose speed stands for a machine's. It needs no MPI, so any machine can run it. */
#ifndef SMPITUNE_KERNEL_H
#define SMPITUNE_KERNEL_H

/* Does about this many floating-point operations. */
void kernel_run(int flops);

#endif
