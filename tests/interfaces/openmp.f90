! OpenMP threads with a handle each, and then as the two ranks of one solve.
module ranks
  use springs
  implicit none
  real(dp), allocatable :: total(:)

contains

  ! A chain of springs, whose contacts are coupled.
  subroutine chain(context, x, y, status)
    class(*), intent(inout) :: context
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: y(:)
    integer, intent(out) :: status
    call twice(context, x, y, status)
    y(4:) = y(4:) - 0.9_dp*x(:size(x) - 3)
    y(:size(x) - 3) = y(:size(x) - 3) - 0.9_dp*x(4:)
  end subroutine

  subroutine solve_chain(seed, x, status)
    integer, intent(in) :: seed
    real(dp), intent(inout) :: x(:)
    integer, intent(out) :: status
    type(stickslip_solver) :: s
    integer :: i
    call stickslip_create(s, size(x)/3, 3, status)
    call stickslip_set_coulomb(s, spread(0.3_dp, 1, size(x)/3))
    call stickslip_set_operator(s, chain)
    call stickslip_solve(s, x(seed + 1:), x(:0), status)
    call check_refused(s, status, STICKSLIP_INVALID_ARGUMENT, 'has 59'//achar(58 - seed))
    call stickslip_solve(s, [(sin(0.1_dp*seed*i), i=1, size(x))], x, status)
    call stickslip_destroy(s)
  end subroutine

  subroutine allreduce(context, values, operation, status)
    class(*), intent(inout) :: context
    real(dp), intent(inout) :: values(:)
    integer, intent(in) :: operation
    integer, intent(out) :: status
    call alone(context, values, operation, status)
    !$omp single
    total = spread(merge(0.0_dp, -huge(0.0_dp), operation == STICKSLIP_SUM), 1, size(values))
    !$omp end single
    !$omp critical
    if (operation == STICKSLIP_SUM) total = total + values
    if (operation == STICKSLIP_MAX) total = max(total, values)
    !$omp end critical
    !$omp barrier
    values = total
    !$omp barrier
  end subroutine
end module

program openmp
  use omp_lib, only: omp_get_num_threads, omp_get_thread_num
  use ranks
  implicit none
  integer, parameter :: JOBS = 8
  type(stickslip_solver) :: s
  real(dp) :: together(600, JOBS), serial(600), x(N)
  integer :: statuses(JOBS), job, status, rank, expected

  together = 0
  !$omp parallel do num_threads(4)
  do job = 1, JOBS
    call solve_chain(job, together(:, job), statuses(job))
  end do
  do job = 1, JOBS
    call solve_chain(job, serial, status)
    call check(status == STICKSLIP_OK .and. statuses(job) == STICKSLIP_OK, 'statuses')
    call check(all(transfer(serial, [0]) == transfer(together(:, job), [0])), 'the same bits')
  end do

  !$omp parallel num_threads(2) private(s, x, status, rank, expected)
  call check(omp_get_num_threads() == 2, 'two threads')
  rank = omp_get_thread_num()
  expected = merge(STICKSLIP_INVALID_ARGUMENT, STICKSLIP_OTHER_RANK_FAILED, rank == 1)
  call create_springs(s)
  call stickslip_set_allreduce(s, allreduce)
  call stickslip_solve(s, B(1 + rank:), x, status)
  call check(status == expected, 'a wrong size in the solve ends it on both ranks')
  call stickslip_set_coulomb(s, MU(1 + rank:), status=status)
  call stickslip_solve(s, B, x, status)
  call check(status == expected, 'so does one in a setter')
  call check_solves(s, 1, FORCES, 'both ranks again')
  call stickslip_destroy(s)
  !$omp end parallel
end program
