! The host gives B and the loads, and gets forces and displacements. K comes in one of two ways.
program from_model
  use example_host
  implicit none
  type(mesh), save :: m
  type(body), target :: brick
  type(stickslip_solver) :: solver
  type(stickslip_matrix) :: b, k

  m = steel_brick(4, clamped=.true.)
  call copy_matrix(contact_matrix(m, m%contact_node), STICKSLIP_FULL, b)
  solver = coulomb_solver(m%contacts, 0.4_dp)

  ! The host keeps its own factor of K, and solves with it in a callback.
  call body_create(brick, m)
  call stickslip_set_model(solver, b, brick%stiffness_diagonal, body_solve, brick)
  call solve("Host's factor")

  ! Or it hands over K, unassembled if it likes, and the library factors it.
  call copy_matrix(stiffness(m), STICKSLIP_UPPER, k)
  call stickslip_set_model_matrix(solver, b, k)
  call solve("Library's factor")

  call stickslip_matrix_destroy(b)
  call stickslip_matrix_destroy(k)
  call stickslip_destroy(solver)

contains

  subroutine solve(title)
    character(len=*), intent(in) :: title
    real(dp) :: x(3*m%contacts), u(m%dofs)
    integer :: status
    call stickslip_solve_model(solver, load_vector(m, TOP_TRACTION, END_TRACTION), x, u, status)
    call insist(solver, status)
    call print_summary(solver, title, x)
    print '(2a, 3es15.7, a)', title, ', far corner:', u(m%dofs - 2:), ' m'
  end subroutine
end program
