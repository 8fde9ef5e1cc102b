! An old code's habits and mistakes. Messages must count from 1.
program awkward
  use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_value
  use reference_problems
  implicit none
  type(test_problem), target :: p
  integer :: status
  real(dp) :: kept

  call set_up(p, steel_brick_problem(2, BRICK_TRESCA))
  p%cohesion(::2) = 1e30_dp
  p%b(4::9) = -1e20_dp
  call stickslip_set_tresca(p%solver, p%cohesion)
  call require_solution(p)
  call require(p%products <= 50, 'bounds of 1e30 and gaps of 1e20 cost nothing')
  call require(maxval(abs(p%x(4::9))) <= 0, 'far contacts carry no force')

  p%mu(14) = -1
  call stickslip_set_coulomb(p%solver, p%mu, status=status)
  call require_refusal('14')
  p%mu(14) = 0

  kept = p%b(41)
  p%b(41) = ieee_value(kept, ieee_quiet_nan)
  p%x = 7
  call stickslip_solve(p%solver, p%b, p%x, status)
  call require_refusal('41')
  call require(maxval(abs(p%x - 7)) <= 0, 'x is untouched')
  p%b(41) = kept

  call stickslip_set_real(p%solver, 'tolerence', 1e-3_dp, status)
  call require_refusal('tolerance')
  call require_solution(p)
  call tear_down(p)

contains

  subroutine require_refusal(word)
    character(len=*), intent(in) :: word
    call require(status == STICKSLIP_INVALID_ARGUMENT, 'the call is refused')
    call require(index(stickslip_last_error(p%solver), word) > 0, &
                 '"'//stickslip_last_error(p%solver)//'" has '//word)
  end subroutine
end program
