! Each rank has one 2D contact, and A = I + (the sum over all ranks). With x_n = rank + 1 planted, and
! b_t large enough to slip, the answer is x_t = mu x_n.
module coupled_springs
  use mpi
  implicit none
  integer, parameter :: dp = kind(1d0), fint = kind(MPI_COMM_WORLD)
contains
  subroutine multiply(context, x, y, status)
    class(*), intent(inout) :: context
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: y(:)
    integer, intent(out) :: status
    integer(fint) :: error
    status = 1
    select type (context)
    type is (integer(fint))
      call MPI_Allreduce(x, y, 2_fint, MPI_DOUBLE_PRECISION, MPI_SUM, context, error)
      status = error
      y = y + x
    end select
  end subroutine
end module

program glue
  use coupled_springs
  use stickslip
  use stickslip_mpi
  implicit none
  type(stickslip_solver) :: solver
  integer(fint), target :: world
  integer, target :: world_of_default_kind
  real(dp), target :: no_communicator = 0
  real(dp) :: planted(2), b(2), x(2), too_long(3)
  integer(fint) :: rank, ranks, error
  integer :: status

  call MPI_Init(error)
  world = MPI_COMM_WORLD
  call MPI_Comm_rank(world, rank, error)
  call MPI_Comm_size(world, ranks, error)
  planted = (rank + 1)*[1.0_dp, 0.25_dp]
  call multiply(world, planted, b, status)
  b(2) = b(2) + 1

  call stickslip_create(solver, contacts=1, dimension=2, status=status)
  call stickslip_set_operator(solver, multiply, context=world)
  call stickslip_set_coulomb(solver, mu=[0.25_dp])
  call stickslip_set_allreduce(solver, stickslip_mpi_allreduce, context=world)
  call check_solve()
  world_of_default_kind = world
  call stickslip_set_allreduce(solver, stickslip_mpi_allreduce, context=world_of_default_kind)
  call check_solve()

  ! The module itself refuses an array of the wrong size, and must not leave the others waiting.
  too_long = 0
  if (rank == 0) then
    call stickslip_solve(solver, too_long, x, status)
    if (status /= STICKSLIP_INVALID_ARGUMENT) error stop 'the wrong size was not refused'
  else
    call stickslip_solve(solver, b, x, status)
    if (status /= STICKSLIP_OTHER_RANK_FAILED) error stop 'the refusal did not reach this rank'
  end if
  call check_solve()

  call stickslip_set_allreduce(solver, stickslip_mpi_allreduce, context=no_communicator)
  call stickslip_solve(solver, b, x, status)
  if (status /= STICKSLIP_CALLBACK_FAILED) error stop 'a missing communicator went unnoticed'

  call stickslip_destroy(solver)
  call MPI_Finalize(error)

contains
  subroutine check_solve()
    integer :: slipping
    x = 0
    call stickslip_solve(solver, b, x, status)
    if (status /= STICKSLIP_OK) error stop stickslip_last_error(solver)
    if (.not. all(abs(x - planted) < 1e-4_dp)) error stop 'wrong forces'
    call stickslip_get_integer(solver, 'slip', slipping)
    if (slipping /= ranks) error stop 'the count of slipping contacts is not that of all ranks'
  end subroutine
end program
