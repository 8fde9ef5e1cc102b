! A code whose contact search gives a new list at every step. One handle serves them all, and carries
! the forces over for a warm start. Here a floor slides in under the brick's end.
program changing_contacts
  use example_host
  implicit none
  type(body), target :: brick
  type(stickslip_solver) :: solver
  integer, allocatable, save :: place(:)  ! of each node in the list, or 0
  integer :: step, status

  call body_create(brick, steel_brick(4, clamped=.true.))
  allocate (place(brick%mesh%dofs/3), source=0)
  call stickslip_create(solver, 0, 3, status)
  call insist(solver, status)
  call stickslip_set_integer(solver, 'warm_start', 1)
  do step = 1, 4
    associate (candidates => brick%mesh%contact_node, floor_edge => 3 - 0.75_dp*step)
      call solve_step(brick%mesh, pack(candidates, brick%mesh%position(1, candidates) >= floor_edge))
    end associate
  end do
  call stickslip_destroy(solver)

contains

  subroutine solve_step(m, nodes)
    type(mesh), intent(in) :: m
    integer, intent(in) :: nodes(:)
    type(stickslip_matrix) :: b
    real(dp) :: x(3*size(nodes)), u(m%dofs)
    integer :: i

    call stickslip_change_contacts(solver, size(nodes), place(nodes))
    place = 0
    place(nodes) = [(i, i=1, size(nodes))]
    call copy_matrix(contact_matrix(m, nodes), STICKSLIP_FULL, b)
    call stickslip_set_model(solver, b, brick%stiffness_diagonal, body_solve, brick)
    call stickslip_matrix_destroy(b)
    call stickslip_set_coulomb(solver, spread(0.4_dp, 1, size(nodes)))
    call stickslip_get_reals(solver, 'carried_forces', x)

    call stickslip_solve_model(solver, load_vector(m, TOP_TRACTION, END_TRACTION), x, u, status)
    call insist(solver, status)

    write (*, '(i0)', advance='no') size(nodes)
    call print_summary(solver, ' contacts', x)
  end subroutine
end program
