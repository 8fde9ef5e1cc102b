! All that a nonlinear code adds for contact between its top face and a rigid ball. docs/points.md
! explains each part. A setter that fails shows in the status of the next update or solve.
module ball_contact
  use example_host
  use rubber_solid
  implicit none

  type :: ball
    real(dp) :: centre(3), radius, mu
    real(dp) :: reach                 ! nodes with a wider gap are left out of the list
    real(dp) :: compliance = 0        ! m/N, along the normal of each node
    logical :: tight = .false.        ! no loose early solves
    logical :: unsymmetric = .false.  ! K also gets friction's curvature term
  end type

  type :: contact
    type(stickslip_solver) :: solver
    integer, allocatable :: node(:)       ! the list
    real(dp), allocatable :: at(:, :)     ! the positions relative to the ball
    real(dp), allocatable :: start(:, :)  ! the same at the start of the step
    real(dp), allocatable :: force(:)     ! by dof: the forces on the ball
  end type

contains

  subroutine contact_create(c, s, b)
    type(contact), intent(out) :: c
    type(solid), intent(in) :: s
    type(ball), intent(in) :: b
    integer :: status, dof
    allocate (c%force(3*s%nodes))
    call stickslip_create(c%solver, 0, 3, status)
    call insist(c%solver, status)
    call stickslip_set_integer(c%solver, 'symmetric', merge(0, 1, b%unsymmetric))
    call stickslip_set_nodes(c%solver, 3*s%nodes, reshape([(dof, dof=1, 3*s%nodes)], [3, s%nodes]))
    call stickslip_set_pair(c%solver, 1, 'friction', [b%mu])
    if (b%compliance > 0) call stickslip_set_pair(c%solver, 1, 'normal_stiffness', [1/b%compliance])
  end subroutine

  ! Call it before the ball moves.
  subroutine contact_start_step(c, s, b)
    type(contact), intent(inout) :: c
    type(solid), intent(in) :: s
    type(ball), intent(in) :: b
    c%start = s%position + s%u - spread(b%centre, 2, s%nodes)
  end subroutine

  ! After K is assembled. Gives the relative error of equilibrium and of the contact law. Motions are
  ! measured from the ball, so it counts as at rest. With areas of one, stresses are forces.
  subroutine contact_update(c, s, b, error, status)
    type(contact), intent(inout) :: c
    type(solid), intent(inout) :: s
    type(ball), intent(in) :: b
    real(dp), intent(out) :: error
    integer, intent(out) :: status
    real(dp), parameter :: LEAST_FORCE = 1  ! N, so that a body without loads can converge
    integer :: k, n

    c%at = s%position + s%u - spread(b%centre, 2, s%nodes)
    c%node = pack([(k, k=1, s%nodes)], s%layer(3, :) == s%cells(3) .and. norm2(c%at, 1) - b%radius <= b%reach)
    do k = 1, size(c%node)
      n = c%node(k)
      call stickslip_add_point(c%solver, n, 1, [n], [1.0_dp], c%at(:, n), norm2(c%at(:, n)) - b%radius, 1.0_dp)
    end do
    call stickslip_update_points(c%solver, c%at - c%start, s%diagonal, s%unbalanced, error, status)
    call stickslip_get_reals(c%solver, 'node_forces', c%force)
    c%force = -c%force
    if (status == STICKSLIP_OK) error = hypot(norm2(s%unbalanced), error)/max(norm2(c%force), LEAST_FORCE)
  end subroutine

  ! Before K is factored: adds the curvature term.
  subroutine contact_stiffen(c, s, b)
    type(contact), intent(in) :: c
    type(solid), intent(inout) :: s
    type(ball), intent(in) :: b
    real(dp), parameter :: IDENTITY(3, 3) = reshape([1, 0, 0, 0, 1, 0, 0, 0, 1], [3, 3])
    real(dp) :: n(3), force(3), along, turning(3, 3)
    integer :: k, node

    do k = 1, size(c%node)
      node = c%node(k)
      n = c%at(:, node)/norm2(c%at(:, node))
      force = c%force(3*node - 2:3*node)
      along = dot_product(force, n)
      turning = along*(IDENTITY - spread(n, 2, 3)*spread(n, 1, 3))
      if (b%unsymmetric) turning = turning - spread(n, 2, 3)*spread(force - along*n, 1, 3)
      call solid_add(s, node, node, turning/norm2(c%at(:, node)))
    end do
  end subroutine

  ! Finds the forces, and corrects u.
  subroutine contact_solve(c, s, b, error, status)
    type(contact), intent(inout) :: c
    type(solid), intent(inout), target :: s
    type(ball), intent(in) :: b
    real(dp), intent(in) :: error
    integer, intent(out) :: status
    real(dp) :: correction(3*s%nodes), loose
    loose = min(1e-2_dp, 0.01_dp*error, error**2)
    call stickslip_set_real(c%solver, 'tolerance', merge(1e-6_dp, max(loose, 1e-6_dp), b%tight))
    call stickslip_solve_points(c%solver, solid_solve, s%unbalanced, correction, status, s)
    if (status == STICKSLIP_OK) s%u = s%u + reshape(correction, shape(s%u))
  end subroutine
end module
