! The load-step loop: one handle, warm starts, and friction that remembers where each contact was.
! The brick is loaded in four steps, and then its end is released in four more.
program load_steps
  use example_host
  implicit none
  type(body), target :: brick
  call body_create(brick, steel_brick(4, clamped=.true.))
  call run_steps(brick%mesh, brick%mesh%contacts)

contains

  subroutine run_steps(m, contacts)
    type(mesh), intent(in) :: m
    integer, intent(in) :: contacts
    type(stickslip_solver) :: solver
    real(dp) :: b(3*contacts), x(3*contacts), slips(2*contacts), slid(2*contacts), top, far_end
    integer :: step, status

    ! Set the operator once: setting it again would drop what the solver has learnt about A.
    solver = coulomb_solver(contacts, 0.4_dp)
    call stickslip_set_operator(solver, body_multiply, body_diagonal, brick)
    call stickslip_set_integer(solver, 'warm_start', 1)
    x = 0
    slid = 0

    do step = 1, 8
      top = min(step, 4)/4.0_dp
      far_end = min(step, 8 - step)/4.0_dp
      b = body_right_side(brick, load_vector(m, top*TOP_TRACTION, far_end*END_TRACTION))
      ! Friction opposes the slip of this step, not the whole tangential displacement.
      b(2::3) = b(2::3) - slid(1::2)
      b(3::3) = b(3::3) - slid(2::2)

      call stickslip_solve(solver, b, x, status)
      call insist(solver, status)

      call stickslip_get_reals(solver, 'slips', slips)
      slid = slid + slips
      write (*, '(a, i0)', advance='no') 'Step ', step
      call print_summary(solver, '', x)
    end do
    call stickslip_destroy(solver)
  end subroutine
end program
