! Each kind of call through Fortran's bindings, on 3 ranks: the module mpi, or mpi_f08 with -DF08.
! A rank prints "did NAME CALLS BYTES" for each call.
#ifdef F08
#define HANDLE(kind) type(kind)
#else
#define HANDLE(kind) integer
#endif
program every_call
#ifdef F08
  use mpi_f08
#else
  use mpi
#endif
  use iso_fortran_env, only: output_unit
  implicit none
  HANDLE(MPI_Comm) :: world, half, ring
  HANDLE(MPI_Request) :: requests(4)
  HANDLE(MPI_Datatype) :: int, strided
  HANDLE(MPI_Message) :: message
  HANDLE(MPI_Win) :: window
  integer :: rank, next, previous, e, i, polls, index, done, indices(4), counts(3), own(3), places(3)
  integer, volatile :: out(1000), in(1000), attached(1000)
  logical :: flag

  call MPI_Init(e)
  world = MPI_COMM_WORLD; int = MPI_INTEGER
  call MPI_Comm_rank(world, rank, e)
  next = mod(rank + 1, 3); previous = mod(rank + 2, 3); out = rank
  counts = [1, 2, 3]; own = rank + 1; places = [0, 10, 20]

  call MPI_Buffer_attach(attached, 4000, e)
  do i = 1, 4
    call MPI_Irecv(in(100 * i), 50, int, MPI_ANY_SOURCE, i, world, requests(i), e); call did('Irecv', 1, 40)
  end do
  call MPI_Barrier(world, e); call did('Barrier', 1, 0)
  call MPI_Send(out, 10, int, next, 1, world, e); call did('Send', 1, 40)
  call MPI_Ssend(out, 10, int, next, 2, world, e); call did('Ssend', 1, 40)
  call MPI_Bsend(out, 10, int, next, 3, world, e); call did('Bsend', 1, 40)
  call MPI_Rsend(out, 10, int, next, 4, world, e); call did('Rsend', 1, 40)
  call MPI_Waitany(4, requests, index, MPI_STATUS_IGNORE, e); call did('Waitany', 1, 0)
  call MPI_Waitsome(4, requests, done, indices, MPI_STATUSES_IGNORE, e); call did('Waitsome', 1, 0)
  call MPI_Waitall(4, requests, MPI_STATUSES_IGNORE, e); call did('Waitall', 1, 0)

  call MPI_Type_vector(5, 2, 7, int, strided, e)
  call MPI_Type_commit(strided, e); call did('Type_commit', 1, 0)
  call MPI_Recv_init(in, 3, strided, previous, 5, world, requests(1), e); call did('Recv_init', 1, 0)
  call MPI_Send_init(out, 3, strided, next, 5, world, requests(2), e); call did('Send_init', 1, 0)
  call MPI_Startall(2, requests, e); call did('Startall', 1, 240)
  flag = .false.; polls = 0
  do while (.not. flag)
    call MPI_Testall(2, requests, flag, MPI_STATUSES_IGNORE, e); polls = polls + 1
  end do
  call did('Testall', polls, 0)
  call MPI_Request_free(requests(1), e); call MPI_Request_free(requests(2), e); call did('Request_free', 2, 0)

  call MPI_Issend(out, 2, int, next, 6, world, requests(1), e); call did('Issend', 1, 8)
  call MPI_Isend(out, 3, int, next, 7, world, requests(2), e); call did('Isend', 1, 12)
  flag = .false.; polls = 0
  do while (.not. flag)
    call MPI_Iprobe(MPI_ANY_SOURCE, 6, world, flag, MPI_STATUS_IGNORE, e); polls = polls + 1
  end do
  call did('Iprobe', polls, 0)
  call MPI_Recv(in, 9, int, previous, MPI_ANY_TAG, world, MPI_STATUS_IGNORE, e); call did('Recv', 1, 8)
  call MPI_Mprobe(previous, 7, world, message, MPI_STATUS_IGNORE, e); call did('Mprobe', 1, 0)
  call MPI_Mrecv(in, 3, int, message, MPI_STATUS_IGNORE, e); call did('Mrecv', 1, 12)
  call MPI_Irecv(in, 1, int, previous, 99, world, requests(3), e); call did('Irecv', 1, 0)
  call MPI_Cancel(requests(3), e); call did('Cancel', 1, 0)
  call MPI_Waitall(3, requests, MPI_STATUSES_IGNORE, e); call did('Waitall', 1, 0)

  call MPI_Allreduce(MPI_IN_PLACE, out, 100, int, MPI_SUM, world, e); call did('Allreduce', 1, 400)
  if (out(100) /= 3) call MPI_Abort(world, 9, e)
  call MPI_Alltoallv(out, counts, places, int, in, own, places, int, world, e); call did('Alltoallv', 1, 24)
  call MPI_Allgatherv(out, rank + 1, int, in, counts, places, int, world, e); call did('Allgatherv', 1, 24)
  call MPI_Ibcast(in, 7, int, 1, world, requests(1), e); call did('Ibcast', 1, 28)
  call MPI_Wait(requests(1), MPI_STATUS_IGNORE, e); call did('Wait', 1, 0)

  call MPI_Comm_split(world, mod(rank, 2), -rank, half, e); call did('Comm_split', 1, 0)
  call MPI_Reduce(out, in, 6, int, MPI_MAX, 0, half, e); call did('Reduce', 1, 24)
  call MPI_Comm_free(half, e); call did('Comm_free', 1, 0)
  call MPI_Cart_create(world, 1, [3], [.true.], .false., ring, e); call did('Cart_create', 1, 0)
  call MPI_Sendrecv(out, 4, int, next, 0, in, 4, int, previous, 0, ring, MPI_STATUS_IGNORE, e); call did('Sendrecv', 1, 16)

  call MPI_Win_create(in, 400_MPI_ADDRESS_KIND, 4, MPI_INFO_NULL, world, window, e); call did('Win_create', 1, 0)
  call MPI_Win_fence(0, window, e); call did('Win_fence', 1, 0)
  call MPI_Win_free(window, e); call did('Win_free', 1, 0)
  call MPI_Finalize(e)

contains
  subroutine did(name, calls, bytes)
    character(*), intent(in) :: name
    integer, intent(in) :: calls, bytes
    print '(2a, 2(1x, i0))', 'did ', name, calls, bytes
    flush (output_unit)
  end subroutine
end program
