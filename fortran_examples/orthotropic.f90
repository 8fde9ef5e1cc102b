! Friction that depends on direction: a floor with grooves along the first tangent.
program orthotropic
  use example_host
  implicit none
  integer, parameter :: K = 4, CONTACTS = 3*K*(K + 1)
  type(body), target :: brick
  type(stickslip_solver) :: solver
  real(dp) :: along(CONTACTS) = 0.1_dp, across(CONTACTS) = 0.4_dp, b(3*CONTACTS), x(3*CONTACTS)
  integer :: status

  call body_create(brick, steel_brick(K, clamped=.true.))
  b = body_right_side(brick, load_vector(brick%mesh, TOP_TRACTION, END_TRACTION))

  call stickslip_create(solver, CONTACTS, 3, status)
  call stickslip_set_orthotropic_coulomb(solver, along, across)
  call stickslip_set_operator(solver, body_multiply, body_diagonal, brick)
  call stickslip_solve(solver, b, x, status)
  call insist(solver, status)
  call print_summary(solver, 'Total', x)
  call stickslip_destroy(solver)
end program
