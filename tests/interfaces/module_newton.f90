! The module's procedures for Newton loops and assemblies, against answers worked out by hand.
program module_newton
  use, intrinsic :: ieee_arithmetic, only: ieee_positive_inf, ieee_value
  use, intrinsic :: iso_fortran_env, only: int32, int64
  use springs
  implicit none
  type(stickslip_solver) :: s
  integer :: status, i

  call springs_and_compliance()
  call unsymmetric()
  call law_residual()
  call moving_obstacle()
  call new_lists()
  call bodies_and_modes()
  call contact_points()

contains

  ! A node on springs of 1/2 is pressed by 4 and dragged by 3, on a floor with mu = 0.5 and an area of 2.
  subroutine contact_points()
    real(dp), parameter :: HALVES(2) = 0.5_dp, UP(2) = [0, 1], STILL(2, 1) = 0
    real(dp), target :: factor, springs_sum
    real(dp) :: residual(2), u(2), law, state(14)
    type(stickslip_matrix) :: matrix

    factor = 2
    springs_sum = 0
    residual = [3, -4]
    call stickslip_create(s, 0, 2, status)
    call stickslip_set_nodes(s, 2, reshape([1, 2], [2, 1]))
    call stickslip_set_pair(s, 1, 'friction', [0.25_dp])
    call stickslip_set_friction_law(s, double_friction, factor)
    call stickslip_add_point(s, 7, 1, [2], [1.0_dp], UP, 0.0_dp, 2.0_dp)
    call stickslip_update_points(s, STILL, HALVES, residual, law, status)
    call check_refused(s, status, STICKSLIP_INVALID_ARGUMENT, 'point 7: nodes(1) is 2')
    call stickslip_add_point(s, 7, 1, [1], [1.0_dp], UP, 0.0_dp, 2.0_dp)
    call stickslip_update_points(s, STILL, HALVES, residual, law, status)
    call stickslip_solve_points(s, twice, residual, u(:1), status)
    call check_refused(s, status, STICKSLIP_INVALID_ARGUMENT, 'correction has 1 elements')
    call stickslip_solve_points(s, twice, residual, u, status)
    call check_near(u, [2.0_dp, 0.0_dp], 'the sliding node')
    call stickslip_add_springs(s, 'weak', sum_diagonal, springs_sum)
    call check_near([1e6_dp*springs_sum], [1.0_dp], 'the weak springs')
    call stickslip_accept_step(s)
    call stickslip_get_reals(s, 'point_state', state)
    call stickslip_reject_step(s)
    call stickslip_set_point_state(s, state)
    call stickslip_get_point(s, 7, 'shear', u)
    call check_near(u, [-1.0_dp, 0.0_dp], 'the shear')

    call stickslip_matrix_from_triplets(matrix, 2, 2, [1, 2], [1, 2], HALVES, status)
    call stickslip_set_node_map(s, matrix)
    call stickslip_add_point(s, 7, 1, [1], [2.0_dp], UP, 0.0_dp, 2.0_dp, obstacle_motion=STILL(:, 1))
    residual = [3, -4]
    call stickslip_update_points(s, STILL, HALVES, residual, law, status)
    call stickslip_solve_points_matrix(s, matrix, residual, u, status)
    call check_near(u, [2.0_dp, 0.0_dp], 'the same by a map and K')
    call stickslip_matrix_destroy(matrix)
    call stickslip_destroy(s)
  end subroutine

  ! K = I / 2, and row i of B picks dof(i).
  subroutine set_picking_model(dof)
    integer, intent(in) :: dof(:)
    type(stickslip_matrix) :: rows
    call stickslip_matrix_from_triplets(rows, size(dof), 12, [(i, i=1, size(dof))], dof, &
                                        spread(1.0_dp, 1, size(dof)), status)
    call stickslip_set_model(s, rows, spread(0.5_dp, 1, 12), twice, status=status)
    call stickslip_matrix_destroy(rows)
  end subroutine

  subroutine check_first_gap(expected, what)
    real(dp), intent(in) :: expected
    character(len=*), intent(in) :: what
    real(dp) :: gaps(3)
    call check_solves(s, 1, FORCES, what)
    call stickslip_get_reals(s, 'gaps', gaps)
    call check_near(gaps, [expected, 0.0_dp, 0.0_dp], what)
  end subroutine

  subroutine springs_and_compliance()
    call create_springs(s)
    ! Half of K is then springs, so the body itself moves twice as far.
    call stickslip_set_springs(s, spread(0.25_dp, 1, N))
    call check_first_gap(4.0_dp, 'springs')
    call stickslip_set_springs(s)
    call check_first_gap(2.0_dp, 'no springs')
    call stickslip_set_compliance(s, spread(2.0_dp, 1, N))
    call check_solves(s, 1, FORCES/2, 'compliance')
    call stickslip_set_compliance(s, MU, status)
    call check_refused(s, status, STICKSLIP_INVALID_ARGUMENT, 'compliance has 3 elements')
    call stickslip_set_compliance(s)
    call stickslip_set_springs(s, B, status)
    call check_refused(s, status, STICKSLIP_INVALID_ARGUMENT, 'stiffness')
    call stickslip_set_coulomb(s, spread(ieee_value(0.0_dp, ieee_positive_inf), 1, 3))
    call check_solves(s, 1, [0*B(:3), B(4:)/2], 'no slip while closed')
    call stickslip_destroy(s)
  end subroutine

  subroutine unsymmetric()
    real(dp) :: x(N), estimate
    call create_springs(s)
    call stickslip_set_operator(s, lopsided)
    call stickslip_set_integer(s, 'symmetric', 0)
    call stickslip_solve(s, B + (cshift(FORCES, 3) - cshift(FORCES, -3))/2, x, status)
    call check(status == STICKSLIP_OK, 'unsymmetric: '//stickslip_last_error(s))
    call check_near(x, FORCES, 'unsymmetric')
    call stickslip_get_real(s, 'error_estimate', estimate)
    call check(estimate >= 0 .and. estimate < 1e-4_dp, 'error_estimate')
    call stickslip_destroy(s)
  end subroutine

  subroutine law_residual()
    real(dp) :: residual(2)
    call create_springs(s)
    call set_picking_model([(i, i=1, N)])
    call stickslip_get_law_residual(s, FORCES, 2*FORCES - B, residual(1), status)
    call stickslip_get_law_residual(s, 0*FORCES, -B, residual(2), status)
    call check_near(residual, [0.0_dp, norm2(FORCES)], 'the residual of the law')
    call stickslip_get_law_residual(s, FORCES, MU, residual(1), status)
    call check_refused(s, status, STICKSLIP_INVALID_ARGUMENT, 'h has 3 elements')
    call stickslip_set_coulomb(s, -MU)
    call stickslip_get_law_residual(s, FORCES, 2*FORCES - B, residual(2), status)
    call check_refused(s, status, STICKSLIP_INVALID_ARGUMENT, 'an earlier call failed')
    call check(all(residual > 1e300_dp), 'a failure passes no test')
    call stickslip_destroy(s)
  end subroutine

  ! The guide's load-step loop. The obstacle presses, drags a stuck node, rests, and drags it loose.
  subroutine moving_obstacle()
    real(dp), parameter :: DRAG(5) = [0.2_dp, 0.0_dp, 0.0_dp, 3.0_dp, -0.4_dp]
    real(dp), parameter :: FRICTION(5) = -[0.1_dp, 0.1_dp, 0.1_dp, 0.5_dp, 0.3_dp]
    real(dp) :: x(3), h(3), u(12), slips(2)
    integer :: step

    call stickslip_create(s, 1, 3, status)
    call stickslip_set_coulomb(s, MU(:1))
    call set_picking_model([1, 2, 3])
    h = [-2, 0, 0]
    do step = 1, size(DRAG)
      h(2) = h(2) + DRAG(step)
      call stickslip_solve_model(s, spread(0.0_dp, 1, 12), x, u, status, h)
      call check_near(x, [1.0_dp, FRICTION(step), 0.0_dp], 'a moving obstacle')
      call stickslip_get_reals(s, 'slips', slips)
      h(2:) = h(2:) + slips
    end do
    call stickslip_destroy(s)
  end subroutine

  subroutine new_lists()
    real(dp), parameter :: NONE(3) = 0, LOAD(12) = [B/2, 1.0_dp, 0.0_dp, 0.0_dp]
    type(stickslip_solver) :: copy
    real(dp) :: x(12), u(12), values(12)
    integer :: states(4)

    call create_springs(s)
    copy = s
    call set_picking_model([(i, i=1, N)])
    call check_solves(s, 1, FORCES, 'the first list')
    call stickslip_change_contacts(s, 4, [3, 0, 2], status)
    call check_refused(s, status, STICKSLIP_INVALID_ARGUMENT, 'previous has 3 elements')
    call stickslip_change_contacts(s, 1, [4], status)
    call check_refused(s, status, STICKSLIP_INVALID_ARGUMENT, 'is 4, but must be 0')

    call stickslip_change_contacts(s, 4, int([3, 0, 2, 1], int32))
    call stickslip_get_reals(s, 'next_springs', values)
    call check_near(values, [4, 1, 1, 0, 0, 0, 4, 4, 4, 0, 0, 0]/8.0_dp, 'next_springs')
    call set_picking_model([7, 9, 8, 10, 11, 12, 4, 5, 6, 1, 2, 3])  ! the first one's tangents swap
    call stickslip_get_reals(s, 'carried_forces', values)
    call check_near(values, [FORCES([7, 9, 8]), NONE, FORCES(4:6), NONE], 'carried_forces')
    call stickslip_set_coulomb(copy, spread(0.5_dp, 1, 4))
    call stickslip_solve_model(copy, LOAD, x, u, status)
    call check(status == STICKSLIP_OK, 'a copy sees the new list: '//stickslip_last_error(s))
    call stickslip_get_states(copy, states)
    call check(all(states == [STICKSLIP_SLIP, STICKSLIP_STICK, STICKSLIP_STICK, STICKSLIP_OPEN]), 'states')
    call stickslip_get_nodal_forces(s, x, values)
    call check_near(values, [FORCES, LOAD(10:)], 'nodal forces')
    call stickslip_get_nodal_forces(s, x, values(:N), status)
    call check_refused(s, status, STICKSLIP_INVALID_ARGUMENT, 'forces has 9 elements')

    call stickslip_change_contacts(s, 1, [3_int64])
    call stickslip_get_reals(s, 'carried_forces', values(:3))
    call check_near(values(:3), FORCES(4:6), '8-byte places')
    call stickslip_get_nodal_forces(s, x(:3), values, status)
    call check_refused(s, status, STICKSLIP_INVALID_STATE, 'set a model')
    call stickslip_change_contacts(s, 2)
    call stickslip_get_reals(s, 'carried_forces', values(:6))
    call check_near(values(:6), [NONE, NONE], 'all are new')
    call stickslip_destroy(s)
  end subroutine

  subroutine bodies_and_modes()
    type(stickslip_matrix) :: rows, k, modes
    real(dp) :: x(2), u(3), motion(1)

    call create_springs(s)
    call stickslip_set_bodies(s, int([7, 7, -1], int32))
    call set_picking_model([(i, i=1, N)])
    call check_refused(s, status, STICKSLIP_INVALID_ARGUMENT, 'the bodies have 3 dofs')
    call stickslip_set_bodies(s)
    call set_picking_model([(i, i=1, N)])
    call check(status == STICKSLIP_OK, 'no bodies')
    call stickslip_set_bodies(s, [(2_int64**40*mod(i, 2), i=1, 12)])
    call set_picking_model([(i, i=1, N)])
    call check(status == STICKSLIP_OK, 'two bodies')
    call check_solves(s, 1, FORCES, 'two bodies')
    call stickslip_destroy(s)

    ! A loose spring is pushed across a gap of 0.5.
    call stickslip_create(s, 1, 2, status)
    call stickslip_set_rigid_modes_matrix(s, modes, status)
    call check_refused(s, status, STICKSLIP_INVALID_ARGUMENT, 'modes has not been created')
    call stickslip_matrix_from_triplets(modes, 1, 3, [1, 1], [1, 2], [1.0_dp, 1.0_dp], status)
    call stickslip_matrix_from_triplets(rows, 2, 3, [1, 2], [1, 3], [1.0_dp, 1.0_dp], status)
    call stickslip_matrix_from_triplets(k, 3, 3, [1, 1, 2, 3], [1, 2, 2, 3], real([1, -1, 1, 1], dp), &
                                        status, part=STICKSLIP_UPPER)
    call stickslip_set_rigid_modes_matrix(s, modes)
    call stickslip_set_model_matrix(s, rows, k)
    call stickslip_solve_model(s, real([0, 3, 0], dp), x, u, status, [0.5_dp, 0.0_dp])
    call check_near([x, u], [6, 0, 1, 7, 0]/2.0_dp, 'sparse modes')
    call stickslip_get_reals(s, 'multipliers', motion, status)
    call check(status == STICKSLIP_OK, 'a given mode has a multiplier')
    call stickslip_set_rigid_modes_matrix(s)
    call stickslip_get_integer(s, 'equalities', i)
    call check(i == 0, 'no modes')
    call stickslip_matrix_destroy(modes)
    call stickslip_matrix_destroy(rows)
    call stickslip_matrix_destroy(k)
    call stickslip_destroy(s)
  end subroutine
end program
