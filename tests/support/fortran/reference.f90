! The reference problems and the residual of tests/support/c, for the Fortran tests.
module reference_problems
  use, intrinsic :: iso_c_binding
  use stickslip
  implicit none
  integer, parameter :: dp = c_double
  real(dp), parameter :: BRICK_TRESCA = -1

  ! The leading members of `problem` in problem.h.
  type, bind(c) :: problem_head
    integer(c_int64_t) :: contacts, free_unknowns, n
    integer(c_int32_t) :: dimension, layout
    type(c_ptr) :: b, diagonal, lower
    integer(c_int) :: law
    type(c_ptr) :: cohesion(2), mu(2)
  end type

  type :: test_problem
    type(c_ptr) :: address
    real(dp), pointer :: b(:), diagonal(:), cohesion(:), mu(:)
    real(dp), allocatable :: x(:)
    type(stickslip_solver) :: solver
    integer :: products = 0
  end type

  interface
    type(c_ptr) function steel_brick_problem(k, mu) bind(c)
      import
      implicit none
      integer(c_int), value, intent(in) :: k
      real(c_double), value, intent(in) :: mu
    end function

    type(c_ptr) function chord_problem(n) bind(c)
      import
      implicit none
      integer(c_int64_t), value, intent(in) :: n
    end function

    subroutine brick_set_load_step(p, step) bind(c)
      import
      implicit none
      type(c_ptr), value, intent(in) :: p
      integer(c_int), value, intent(in) :: step
    end subroutine

    subroutine problem_destroy(p) bind(c)
      import
      implicit none
      type(c_ptr), value, intent(in) :: p
    end subroutine

    integer(c_int32_t) function problem_matvec(p, n, x, y) bind(c)
      import
      implicit none
      type(c_ptr), value, intent(in) :: p
      integer(c_int64_t), value, intent(in) :: n
      real(c_double), intent(in) :: x(n)
      real(c_double), intent(out) :: y(n)
    end function

    real(c_double) function problem_residual(p, x, alpha) bind(c)
      import
      implicit none
      type(c_ptr), value, intent(in) :: p
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(in), optional :: alpha(*)
    end function
  end interface

contains

  ! Takes over a problem, and gives it a handle with its callbacks and its law.
  subroutine set_up(p, address)
    type(test_problem), intent(out), target :: p
    type(c_ptr), intent(in) :: address
    type(problem_head), pointer :: head
    integer :: status
    p%address = address
    call c_f_pointer(address, head)
    call c_f_pointer(head%b, p%b, [head%n])
    call c_f_pointer(head%diagonal, p%diagonal, [head%n])
    call c_f_pointer(head%cohesion(1), p%cohesion, [head%contacts])
    call c_f_pointer(head%mu(1), p%mu, [head%contacts])
    allocate (p%x(head%n), source=0.0_dp)
    call stickslip_create(p%solver, int(head%contacts), head%dimension, status, &
                          int(head%free_unknowns), head%layout)
    call stickslip_set_operator(p%solver, multiply, give_diagonal, p)
    if (any(p%mu > 0)) then
      call stickslip_set_coulomb(p%solver, p%mu, p%cohesion)
    else
      call stickslip_set_tresca(p%solver, p%cohesion)
    end if
  end subroutine

  subroutine tear_down(p)
    type(test_problem), intent(inout) :: p
    call stickslip_destroy(p%solver)
    call problem_destroy(p%address)
    deallocate (p%x)
  end subroutine

  subroutine multiply(context, x, y, status)
    class(*), intent(inout) :: context
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: y(:)
    integer, intent(out) :: status
    status = 1
    select type (p => context)
    type is (test_problem)
      p%products = p%products + 1
      status = problem_matvec(p%address, size(x, kind=c_int64_t), x, y)
    end select
  end subroutine

  subroutine give_diagonal(context, diagonal, status)
    class(*), intent(inout) :: context
    real(dp), intent(out) :: diagonal(:)
    integer, intent(out) :: status
    status = 1
    select type (p => context)
    type is (test_problem)
      diagonal = p%diagonal
      status = 0
    end select
  end subroutine

  subroutine require(holds, claim)
    logical, intent(in) :: holds
    character(len=*), intent(in) :: claim
    if (.not. holds) error stop 'not true: '//claim
  end subroutine

  ! Solves, with p%products counting this solve alone, and judges the answer.
  subroutine require_solution(p)
    type(test_problem), intent(inout), target :: p
    integer :: status
    p%products = 0
    call stickslip_solve(p%solver, p%b, p%x, status)
    call require(status == STICKSLIP_OK, 'it converges: '//stickslip_last_error(p%solver))
    call require(problem_residual(p%address, p%x) <= 1.000001e-6_dp, 'the residual is within the tolerance')
  end subroutine
end module
