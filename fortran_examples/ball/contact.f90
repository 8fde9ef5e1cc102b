! All that a nonlinear code adds for contact between its top face and a rigid ball. docs/nonlinear.md
! explains each part. A setter that fails shows in the status of the next residual or solve.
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
    integer, allocatable :: node(:), place(:)  ! the list, and each node's place in it or 0
    real(dp), allocatable :: frame(:, :, :), distance(:), x(:), h(:)  ! frame: a normal, two tangents
    real(dp), allocatable :: start(:, :)  ! the positions relative to the ball at the start of the step
    real(dp), allocatable :: force(:)     ! by dof: B' x, the forces on the ball
  end type

contains

  subroutine contact_create(c, s, b)
    type(contact), intent(out) :: c
    type(solid), intent(in) :: s
    type(ball), intent(in) :: b
    integer :: status
    allocate (c%place(s%nodes), source=0)
    allocate (c%force(3*s%nodes))
    call stickslip_create(c%solver, 0, 3, status)
    call insist(c%solver, status)
    call stickslip_set_integer(c%solver, 'warm_start', 1)
    call stickslip_set_integer(c%solver, 'symmetric', merge(0, 1, b%unsymmetric))
  end subroutine

  ! Call it before the ball moves.
  subroutine contact_start_step(c, s, b)
    type(contact), intent(inout) :: c
    type(solid), intent(in) :: s
    type(ball), intent(in) :: b
    c%start = s%position + s%u - spread(b%centre, 2, s%nodes)
  end subroutine

  ! Lists the nodes that are near the ball, with their h and their rows of B.
  subroutine search(c, s, b, rows)
    type(contact), intent(inout) :: c
    type(solid), intent(in) :: s
    type(ball), intent(in) :: b
    type(stickslip_matrix), intent(out) :: rows
    real(dp) :: at(3, s%nodes), n(3), r
    integer :: i, j, k, m

    at = s%position + s%u - spread(b%centre, 2, s%nodes)
    c%node = pack([(k, k=1, s%nodes)], s%layer(3, :) == s%cells(3) .and. norm2(at, 1) - b%radius <= b%reach)
    m = size(c%node)
    c%distance = norm2(at(:, c%node), 1)
    if (allocated(c%frame)) deallocate (c%frame, c%x, c%h)
    allocate (c%frame(3, 3, m), c%x(3*m), c%h(3*m))
    do k = 1, m
      n = -at(:, c%node(k))/c%distance(k)
      r = hypot(n(1), n(3))
      c%frame(:, :, k) = reshape([n, [n(3), 0.0_dp, -n(1)]/r, [-n(1)*n(2), r*r, -n(2)*n(3)]/r], [3, 3])
      c%h(3*k - 2) = c%distance(k) - b%radius
      c%h(3*k - 1:3*k) = -matmul(at(:, c%node(k)) - c%start(:, c%node(k)), c%frame(:, 2:, k))
    end do
    call copy_matrix(triplets(3*m, 3*s%nodes, [((j, i=1, 3), j=1, 3*m)], &
                              [((3*c%node(k) - [2, 1, 0], j=1, 3), k=1, m)], [c%frame]), STICKSLIP_FULL, rows)
  end subroutine

  ! After K is assembled. Gives the relative error of equilibrium and of the contact law.
  subroutine contact_update(c, s, b, error, status)
    type(contact), intent(inout) :: c
    type(solid), intent(inout), target :: s
    type(ball), intent(in) :: b
    real(dp), intent(out) :: error
    integer, intent(out) :: status
    real(dp), parameter :: LEAST_FORCE = 1  ! N, so that a body without loads can converge
    type(stickslip_matrix) :: rows
    integer :: k

    call search(c, s, b, rows)
    call stickslip_change_contacts(c%solver, size(c%node), c%place(c%node))
    c%place = 0
    c%place(c%node) = [(k, k=1, size(c%node))]
    call stickslip_set_model(c%solver, rows, s%diagonal, solid_solve, s)
    call stickslip_matrix_destroy(rows)
    call stickslip_set_coulomb(c%solver, spread(b%mu, 1, size(c%node)))
    if (b%compliance > 0) call stickslip_set_compliance(c%solver, [(b%compliance*[1, 0, 0], k=1, size(c%node))])

    call stickslip_get_reals(c%solver, 'carried_forces', c%x)
    call stickslip_get_nodal_forces(c%solver, c%x, c%force)
    call stickslip_get_law_residual(c%solver, c%x, c%h, error, status)
    if (status == STICKSLIP_OK) error = hypot(norm2(s%unbalanced - c%force), error)/max(norm2(c%x), LEAST_FORCE)
  end subroutine

  ! Before K is factored: adds the springs and the curvature term.
  subroutine contact_stiffen(c, s, b)
    type(contact), intent(in) :: c
    type(solid), intent(inout) :: s
    type(ball), intent(in) :: b
    real(dp) :: springs(size(c%x)), t(3, 3), x(3), turning(3, 3)
    integer :: k

    call stickslip_get_reals(c%solver, 'next_springs', springs)
    call stickslip_set_springs(c%solver, springs)
    do k = 1, size(c%node)
      t = c%frame(:, :, k)
      x = c%x(3*k - 2:3*k)
      turning = -x(1)*matmul(t(:, 2:), transpose(t(:, 2:)))
      if (b%unsymmetric) turning = turning + spread(t(:, 1), 2, 3)*spread(matmul(t(:, 2:), x(2:)), 1, 3)
      call solid_add(s, c%node(k), c%node(k), &
                     matmul(t*spread(springs(3*k - 2:3*k), 1, 3), transpose(t)) + turning/c%distance(k))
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
    call stickslip_solve_model(c%solver, s%unbalanced, c%x, correction, status, c%h)
    if (status == STICKSLIP_OK) s%u = s%u + reshape(correction, shape(s%u))
  end subroutine
end module
