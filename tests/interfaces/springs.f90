! The problem of springs.h, with checks and callbacks for the tests of the Fortran module.
module springs
  use, intrinsic :: iso_c_binding, only: dp => c_double
  use stickslip
  implicit none

  integer, parameter :: N = 9
  real(dp), parameter :: B(N) = [-2, 1, 1, 4, 1, 0, 4, 6, 8]
  real(dp), parameter :: FORCES(N) = [0, 0, 0, 20, 5, 0, 20, 6, 8]/10.0_dp
  real(dp), parameter :: MU(3) = 0.5_dp

  type :: tally
    integer :: products = 0, diagonals = 0, iterations = 0, lines = 0, reductions = 0
    integer :: product_status = 0, monitor_status = 0
  end type

contains

  subroutine check(holds, what)
    logical, intent(in) :: holds
    character(len=*), intent(in) :: what
    if (holds) return
    print *, 'failed: ', what
    error stop 1
  end subroutine

  subroutine check_near(values, expected, what)
    real(dp), intent(in) :: values(:), expected(:)
    character(len=*), intent(in) :: what
    call check(all(abs(values - expected) < 1e-4_dp), what)
  end subroutine

  subroutine check_refused(solver, status, expected, part)
    type(stickslip_solver), intent(in) :: solver
    integer, intent(in) :: status, expected
    character(len=*), intent(in) :: part
    call check(status == expected, part//': '//stickslip_status_name(status))
    call check(index(stickslip_last_error(solver), part) > 0, stickslip_last_error(solver))
  end subroutine

  subroutine check_solves(solver, first, expected, what)
    type(stickslip_solver), intent(in) :: solver
    integer, intent(in) :: first
    real(dp), intent(in) :: expected(:)
    character(len=*), intent(in) :: what
    real(dp) :: x(N)
    integer :: status
    call stickslip_solve(solver, B, x, status)
    call check(status == STICKSLIP_OK, what//': '//stickslip_last_error(solver))
    call check(len(stickslip_last_error(solver)) == 0, 'a solve clears the message')
    call check_near(x(first:first + size(expected) - 1), expected, what)
  end subroutine

  subroutine create_springs(solver)
    type(stickslip_solver), intent(out) :: solver
    integer :: status
    call stickslip_create(solver, 3, 3, status)
    call check(status == STICKSLIP_OK, 'create')
    call stickslip_set_coulomb(solver, MU)
    call stickslip_set_operator(solver, twice)
  end subroutine

  subroutine twice(context, x, y, status)
    class(*), intent(inout) :: context
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: y(:)
    integer, intent(out) :: status
    y = 2*x
    status = 0
    select type (context)
    type is (tally)
      context%products = context%products + 1
      status = context%product_status
    end select
  end subroutine

  ! Twice x, and a skew part that couples the contacts.
  subroutine lopsided(context, x, y, status)
    class(*), intent(inout) :: context
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: y(:)
    integer, intent(out) :: status
    call twice(context, x, y, status)
    y = y + (cshift(x, 3) - cshift(x, -3))/2
  end subroutine

  subroutine ones(context, diagonal, status)
    class(*), intent(inout) :: context
    real(dp), intent(out) :: diagonal(:)
    integer, intent(out) :: status
    diagonal = 1
    status = 0
    select type (context)
    type is (tally)
      context%diagonals = context%diagonals + 1
    end select
  end subroutine

  subroutine monitor(context, iteration, products, residual, status)
    class(*), intent(inout) :: context
    integer, intent(in) :: iteration, products
    real(dp), intent(in) :: residual
    integer, intent(out) :: status
    status = 1
    select type (context)
    type is (tally)
      context%iterations = context%iterations + 1
      call check(iteration == context%iterations .and. products == context%products &
                 .and. residual >= 0, 'what the monitor sees')
      status = context%monitor_status
    end select
  end subroutine

  subroutine count_lines(context, line)
    class(*), intent(inout) :: context
    character(len=*), intent(in) :: line
    call check(index(line, achar(0)) == 0, 'a line has no terminator')
    select type (context)
    type is (tally)
      if (index(line, 'residual') > 0) context%lines = context%lines + 1
    end select
  end subroutine

  subroutine alone(context, values, operation, status)
    class(*), intent(inout) :: context
    real(dp), intent(inout) :: values(:)
    integer, intent(in) :: operation
    integer, intent(out) :: status
    status = 1
    if (size(values) > 0 .and. any(operation == [STICKSLIP_SUM, STICKSLIP_MAX])) status = 0
    select type (context)
    type is (tally)
      context%reductions = context%reductions + 1
    end select
  end subroutine

  ! Calls its own solver, then destroys it.
  subroutine meddle(context, x, y, status)
    class(*), intent(inout) :: context
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: y(:)
    integer, intent(out) :: status
    select type (context)
    type is (stickslip_solver)
      call stickslip_solve(context, x, y, status)
      call check_refused(context, status, STICKSLIP_INVALID_STATE, 'callback')
      call stickslip_set_operator(context, twice, status=status)
      call check_refused(context, status, STICKSLIP_INVALID_STATE, 'callback')
      call stickslip_destroy(context)
    end select
    y = 2*x
    status = 0
  end subroutine

  subroutine double_friction(context, pair, key, pressure, slip, total_slip, mu, status)
    class(*), intent(inout) :: context
    integer, intent(in) :: pair, key
    real(dp), intent(in) :: pressure, slip, total_slip
    real(dp), intent(inout) :: mu
    integer, intent(out) :: status
    status = merge(0, 1, pair == 1 .and. key == 7 .and. pressure >= 0 .and. total_slip >= slip)
    select type (context)
    type is (real(dp))
      mu = context*mu
    end select
  end subroutine

  subroutine sum_diagonal(context, row, column, value, status)
    class(*), intent(inout) :: context
    integer, intent(in) :: row, column
    real(dp), intent(in) :: value
    integer, intent(out) :: status
    status = merge(0, 1, row == column .and. row >= 1)
    select type (context)
    type is (real(dp))
      context = context + value
    end select
  end subroutine
end module
