! Every procedure of the module, against answers worked out by hand.
program module_calls
  use, intrinsic :: iso_fortran_env, only: int32, int64
  use springs
  implicit none
  type(stickslip_solver) :: s
  integer :: status, i

  call check(scan(stickslip_version(), '.') > 1, 'version')
  call check(stickslip_status_name(STICKSLIP_STALLED) == 'STICKSLIP_STALLED', 'status_name')
  call callbacks()
  call results_into_sections()
  call laws()
  call own_loop()
  call matrices()
  call models()
  call blocked_with_a_free_unknown()

contains

  subroutine callbacks()
    type(tally), target :: seen
    character(len=:), allocatable :: report
    character(len=20) :: padded
    integer :: products, reductions

    call create_springs(s)
    call stickslip_set_operator(s, twice, ones, seen)
    call stickslip_set_monitor(s, monitor, seen)
    call stickslip_set_log(s, count_lines, seen)
    call stickslip_set_allreduce(s, alone, seen)
    call check_solves(s, 1, FORCES, 'callbacks')
    padded = 'products'
    call stickslip_get_integer(s, padded, products)
    call stickslip_get_integer(s, 'reductions', reductions)
    call check(products == seen%products .and. reductions == seen%reductions, 'counts')
    call check(seen%diagonals == 1 .and. min(seen%iterations, seen%lines) > 0, 'contexts')

    seen = tally()
    call stickslip_set_monitor(s)
    call stickslip_set_log(s)
    call stickslip_set_allreduce(s)
    call stickslip_forget_operator(s)
    call check_solves(s, 1, FORCES, 'observers removed')
    call check(seen%iterations + seen%lines + seen%reductions == 0, 'observers removed')
    call stickslip_check_operator(s, status, report)
    call check(status == STICKSLIP_OK .and. index(report, 'ymmetr') > 0, 'check_operator')
    call stickslip_destroy(s)
  end subroutine

  subroutine results_into_sections()
    real(dp) :: table(3, N), residual
    integer :: states(2, 3)
    integer(int64) :: budget

    call create_springs(s)
    table = 7
    table(1, :) = B(N:1:-1)
    call stickslip_set_real(s, 'tolerance', 1e-9_dp)
    call stickslip_set_string(s, 'method', 'auto   ')
    call stickslip_set_integer(s, 'max_products', 500_int32)
    call stickslip_set_integer(s, 'memory_budget', 2_int64**40)
    call stickslip_solve(s, table(1, N:1:-1), table(2, :), status)
    call check(status == STICKSLIP_OK, stickslip_last_error(s))
    call stickslip_get_reals(s, 'gaps', table(3, 1:3))
    call stickslip_get_reals(s, 'slips', table(3, 4:))
    call check_near(table(1, N:1:-1), B, 'b is left alone')
    call check_near(table(2, :), FORCES, 'forces')
    call check_near(table(3, :), [20, 0, 0, 10, 10, 0, 0, 48, 64]/10.0_dp, 'gaps and slips')
    call stickslip_get_states(s, states(2, :))
    call check(all(states(2, :) == [STICKSLIP_OPEN, STICKSLIP_STICK, STICKSLIP_SLIP]), 'states')
    call stickslip_get_real(s, 'residual', residual)
    call stickslip_get_integer(s, 'memory_budget', budget)
    call check(abs(residual) <= 1e-9_dp .and. budget == 2_int64**40, 'scalars')
    call stickslip_destroy(s)
  end subroutine

  subroutine laws()
    real(dp) :: table(2, 3)
    table(1, :) = 0.1_dp
    table(2, :) = 4
    call create_springs(s)
    call stickslip_set_coulomb(s, table(1, :), table(2, :))
    call check_solves(s, 7, [2.0_dp, 2.52_dp, 3.36_dp], 'cohesion')
    call stickslip_set_tresca(s, table(2, :))
    call check_solves(s, 7, [2.0_dp, 2.4_dp, 3.2_dp], 'Tresca')
    call stickslip_set_orthotropic_tresca(s, table(1, :), table(2, :))
    call check_solves(s, 4, [2.0_dp, 0.1_dp, 0.0_dp], 'orthotropic Tresca')
    call stickslip_set_orthotropic_coulomb(s, table(1, :), table(2, :))
    call check_solves(s, 4, [2.0_dp, 0.2_dp, 0.0_dp], 'orthotropic Coulomb')
    call stickslip_set_lower_bounds(s, table(2, :))
    call check_solves(s, 4, [4.0_dp, 0.4_dp, 0.0_dp], 'lower bounds')
    call stickslip_destroy(s)
  end subroutine

  subroutine own_loop()
    real(dp) :: work(3, N)
    integer :: request
    work = 1
    call create_springs(s)
    call stickslip_begin(s, B, work(3, :), status)
    call stickslip_abandon(s)
    call stickslip_advance(s, work(1, :), work(2, :), work(3, :), request, status)
    call check_refused(s, status, STICKSLIP_INVALID_STATE, 'begin')
    call stickslip_begin(s, B, work(3, :), status, diagonal=work(2, :))
    do while (status == STICKSLIP_OK)
      call stickslip_advance(s, work(1, :), work(2, :), work(3, :), request, status)
      if (request == STICKSLIP_DONE) exit
      work(2, :) = 2*work(1, :)
    end do
    call check(status == STICKSLIP_OK, stickslip_last_error(s))
    call check_near(work(3, :), FORCES, 'own loop')
    call stickslip_destroy(s)
  end subroutine

  subroutine matrices()
    integer, parameter :: UP(2*N) = [(i, i=1, 2*N)]
    real(dp), parameter :: TWOS(2*N) = 2
    type(stickslip_matrix) :: a(4), g
    real(dp) :: alpha(1)

    call stickslip_matrix_from_csr(a(1), N, N, int(UP(:N + 1), int32), int(UP, int32), TWOS, status)
    call stickslip_matrix_from_csr(a(2), N, N, int(UP(:N + 1) - 1, int64), int(UP - 1, int64), &
                                   TWOS, status, index_base=0, part=STICKSLIP_LOWER)
    call stickslip_matrix_from_triplets(a(3), N, N, int(UP(2::2)/2, int32), int(UP(:N), int32), &
                                        TWOS(::2), status, part=STICKSLIP_UPPER)
    call stickslip_matrix_from_triplets(a(4), N, N, int(UP(:N), int64), int(UP(:N), int64), &
                                        TWOS(:N), status)
    call create_springs(s)
    do i = 1, size(a)
      call stickslip_set_matrix(s, a(i))
      call stickslip_matrix_destroy(a(i))
      call check_solves(s, 1, FORCES, 'matrix')
    end do

    call stickslip_matrix_from_triplets(g, 1, N, [1, 1], [1, 4], TWOS(:2)/2, status)
    call stickslip_set_equalities(s, g, [5.0_dp])
    call stickslip_matrix_destroy(g)
    call check_solves(s, 1, [2, 1, 1, 8]/2.0_dp - [0, 1, 1, 0]*(0.5_dp - sqrt(0.125_dp)), 'equality')
    call stickslip_get_reals(s, 'multipliers', alpha)
    call check_near(alpha, [4.0_dp], 'multiplier')
    call stickslip_set_equalities(s)
    call check_solves(s, 1, FORCES, 'equality removed')
    call stickslip_destroy(s)
  end subroutine

  subroutine models()
    type(stickslip_matrix) :: picks, k
    type(tally), target :: seen
    real(dp) :: x(N), u(N)

    call stickslip_matrix_from_triplets(picks, N, N, [(i, i=1, N)], [(i, i=1, N)], 1 + 0*B, status)
    call create_springs(s)
    call stickslip_set_model(s, picks, 0.5_dp + 0*B, twice, seen)
    call stickslip_solve_model(s, B, x, u, status, h=B)
    call check(status == STICKSLIP_OK .and. seen%products > 0, stickslip_last_error(s))
    call check_near([x, u], [FORCES, 2*(B - FORCES)], 'model')
    call stickslip_matrix_destroy(picks)
    call stickslip_destroy(s)

    ! A free spring, pushed against the obstacle with a force of 3 across a gap of 1.
    call stickslip_matrix_from_triplets(picks, 2, 3, [1, 2], [1, 3], [1.0_dp, 1.0_dp], status)
    call stickslip_matrix_from_triplets(k, 3, 3, [1, 1, 2, 3], [1, 2, 2, 3], [1, -1, 1, 1]*1.0_dp, &
                                        status, part=STICKSLIP_UPPER)
    call stickslip_create(s, 1, 2, status)
    call stickslip_set_rigid_modes(s, reshape([1, 1, 0]*1.0_dp, [3, 1]))
    call stickslip_set_model_matrix(s, picks, k)
    call stickslip_solve_model(s, [0, 3, 0]*1.0_dp, x(:2), u(:3), status, h=[1.0_dp, 0.0_dp])
    call check(status == STICKSLIP_OK, stickslip_last_error(s))
    call check_near([x(:2), u(:3)], [3, 0, 1, 4, 0]*1.0_dp, 'floating model')
    call stickslip_set_rigid_modes(s, status=status)
    call check(status == STICKSLIP_OK, 'modes removed')
    call stickslip_matrix_destroy(picks)
    call stickslip_matrix_destroy(k)
    call stickslip_destroy(s)
  end subroutine

  subroutine blocked_with_a_free_unknown()
    call stickslip_create(s, 4, 2, status, free_unknowns=1, layout=STICKSLIP_BLOCKED)
    call stickslip_set_operator(s, twice)
    call check_solves(s, 1, [0, 1, 1, 4, 0, 0, 0, 0, 8]/2.0_dp, 'blocked')
    call stickslip_destroy(s)
  end subroutine
end program
