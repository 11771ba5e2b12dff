"""Usage: solver.py ROWS STEPS. Jacobi sweeps on a grid that the ranks share by rows, with a residual at each."""
import sys

import numpy
from mpi4py import MPI

world = MPI.COMM_WORLD
rows, steps = map(int, sys.argv[1:])
up, down = (world.rank - 1) % world.size, (world.rank + 1) % world.size
grid = numpy.random.default_rng(world.rank).random((rows + 2, 400))
change = numpy.zeros(1)
for step in range(steps):
    world.Sendrecv(grid[1], up, recvbuf=grid[-1], source=down)
    world.Sendrecv(grid[-2], down, recvbuf=grid[0], source=up)
    smoothed = (grid[:-2] + grid[2:]) / 2
    change[0] = abs(smoothed - grid[1:-1]).sum()
    grid[1:-1] = smoothed
    world.Allreduce(MPI.IN_PLACE, change)
    if step % 20 == 0:
        parts = world.gather({"rank": world.rank, "rows": grid[1:3]})
if world.rank == 0:
    print(f"change {change[0]:.9g} of {len(parts)} ranks")
