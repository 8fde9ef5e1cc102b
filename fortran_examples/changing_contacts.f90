! A code whose contact search gives a new list at every step. Each list gets a new handle, and the
! forces are carried over by node for a warm start. Here a floor slides in under the brick's end.
program changing_contacts
  use example_host
  implicit none
  type(body), target :: brick
  real(dp), allocatable, save :: force_by_node(:, :)
  integer :: step

  call body_create(brick, steel_brick(4, clamped=.true.))
  allocate (force_by_node(3, brick%mesh%dofs/3), source=0.0_dp)
  do step = 1, 4
    associate (candidates => brick%mesh%contact_node, floor_edge => 3 - 0.75_dp*step)
      call solve_step(brick%mesh, pack(candidates, brick%mesh%position(1, candidates) >= floor_edge))
    end associate
  end do

contains

  subroutine solve_step(m, nodes)
    type(mesh), intent(in) :: m
    integer, intent(in) :: nodes(:)
    type(stickslip_solver) :: solver
    type(stickslip_matrix) :: b
    real(dp) :: x(3*size(nodes)), u(m%dofs)
    integer :: status

    solver = coulomb_solver(size(nodes), 0.4_dp)
    call copy_matrix(contact_matrix(m, nodes), STICKSLIP_FULL, b)
    call stickslip_set_model(solver, b, brick%stiffness_diagonal, body_solve, brick)
    call stickslip_matrix_destroy(b)
    call stickslip_set_integer(solver, 'warm_start', 1)
    x = reshape(force_by_node(:, nodes), shape(x))

    call stickslip_solve_model(solver, load_vector(m, TOP_TRACTION, END_TRACTION), x, u, status)
    call insist(solver, status)

    force_by_node = 0
    force_by_node(:, nodes) = reshape(x, [3, size(nodes)])
    write (*, '(i0)', advance='no') size(nodes)
    call print_summary(solver, ' contacts', x)
    call stickslip_destroy(solver)
  end subroutine
end program
