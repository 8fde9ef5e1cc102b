! A block on a slope, held by nothing but contact. K is singular, so the host names its rigid-body
! modes. With mu = 0.4 the friction angle is 21.8 degrees; beyond it there is no equilibrium.
program floating_block
  use example_host
  implicit none
  real(dp), parameter :: SPECIFIC_WEIGHT = 7850*9.81_dp
  type(body), target :: solid
  type(stickslip_solver) :: solver
  type(stickslip_matrix) :: b
  real(dp), allocatable :: x(:), u(:)
  real(dp) :: angle, gravity(3)
  integer :: degrees, status

  call body_create(solid, steel_brick(3, clamped=.false.))  ! its solve pins six degrees of freedom
  allocate (x(3*solid%mesh%contacts), u(solid%mesh%dofs))
  call copy_matrix(solid%b, STICKSLIP_FULL, b)
  solver = coulomb_solver(solid%mesh%contacts, 0.4_dp)
  call stickslip_set_rigid_modes(solver, rigid_modes(solid%mesh))
  call stickslip_set_model(solver, b, solid%stiffness_diagonal, body_solve, solid)
  call stickslip_matrix_destroy(b)

  do degrees = 5, 25, 5
    angle = degrees*acos(-1.0_dp)/180
    gravity = SPECIFIC_WEIGHT*[sin(angle), 0.0_dp, -cos(angle)]
    call stickslip_solve_model(solver, load_vector(solid%mesh, weight=gravity), x, u, status)
    write (*, '(i0, a)', advance='no') degrees, ' degrees'
    if (status == STICKSLIP_NO_SOLUTION) then
      print '(3a)', ': the block slides (', stickslip_last_error(solver), ')'
    else
      call insist(solver, status)
      call print_summary(solver, '', x)
    end if
  end do
  call stickslip_destroy(solver)
  deallocate (x, u)
end program
