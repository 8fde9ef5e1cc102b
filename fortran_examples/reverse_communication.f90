! No callbacks: the host's own loop is handed a vector, and comes back with its product.
program reverse_communication
  use example_host
  implicit none
  integer, parameter :: K = 4, CONTACTS = 3*K*(K + 1)
  type(body) :: brick
  type(stickslip_solver) :: solver
  real(dp), dimension(3*CONTACTS) :: b, x = 0, diagonal, v, av = 0
  integer :: request, status

  call body_create(brick, steel_brick(K, clamped=.true.))
  b = body_right_side(brick, load_vector(brick%mesh, TOP_TRACTION, END_TRACTION))
  call body_diagonal(brick, diagonal, status)

  solver = coulomb_solver(CONTACTS, 0.4_dp)
  call stickslip_begin(solver, b, x, status, diagonal)
  do while (status == STICKSLIP_OK)
    call stickslip_advance(solver, v, av, x, request, status)
    if (request /= STICKSLIP_MULTIPLY) exit
    call body_multiply(brick, v, av, status)
  end do
  call insist(solver, status)
  call print_summary(solver, 'Total', x)
  call stickslip_destroy(solver)
end program
