module springs
  implicit none
  integer, parameter :: dp = kind(1d0)
contains
  ! y = A x. In a finite element code this is B K^-1 B' x: one solve with K.
  subroutine multiply(context, x, y, status)
    class(*), intent(inout) :: context
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: y(:)
    integer, intent(out) :: status
    select type (compliance => context)
    type is (real(dp))
      y = compliance*(2*x + cshift(x, 2))
    end select
    status = 0
  end subroutine
end module

program minimal
  use springs
  use stickslip
  implicit none
  type(stickslip_solver) :: solver
  real(dp), target :: compliance = 1
  real(dp) :: x(4) = 0
  integer :: status

  call stickslip_create(solver, contacts=2, dimension=2, status=status)
  call stickslip_set_operator(solver, multiply, context=compliance)
  call stickslip_set_coulomb(solver, mu=[0.3_dp, 0.3_dp])
  call stickslip_solve(solver, [3.0_dp, 2.0_dp, 3.0_dp, 0.5_dp], x, status)
  if (status /= STICKSLIP_OK) print '(a)', stickslip_last_error(solver)
  print '(a, 4f7.3)', 'forces:', x  ! 1 0.3  1 0.1
  call stickslip_destroy(solver)
  if (status /= STICKSLIP_OK) stop 1
end program
