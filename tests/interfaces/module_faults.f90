! What the module does with wrong sizes, unchecked errors and unruly callbacks.
program module_faults
  use, intrinsic :: iso_fortran_env, only: int32, int64
  use springs
  implicit none
  integer, parameter :: INVALID = STICKSLIP_INVALID_ARGUMENT
  type(stickslip_solver), target :: s
  type(stickslip_matrix) :: m
  type(tally), target :: seen
  real(dp) :: x(N), v(N), none(0)
  integer :: status, request, states(4)
  integer(int32) :: short

  x = 7
  call stickslip_solve(s, B, x, status)
  call check_refused(s, status, INVALID, 'solver is NULL')
  call stickslip_create(s, 3, 4, status)
  call check_refused(s, status, INVALID, 'dimension is 4')
  call stickslip_create(s, 3, 3, status, layout=huge(0) - 1)
  call check_refused(s, status, INVALID, 'layout')
  call stickslip_destroy(s)

  call create_springs(s)
  call stickslip_solve(s, B(2:), x, status)
  call check_refused(s, status, INVALID, 'b has 8 elements, but needs 9')
  call stickslip_solve(s, [B, B], x, status)
  call check_refused(s, status, INVALID, 'b has 18 elements')
  call stickslip_set_tresca(s, none, status)
  call check_refused(s, status, INVALID, 'slip_bound has 0 elements, but needs 3')
  call stickslip_set_coulomb(s, MU, B, status)
  call check_refused(s, status, INVALID, 'cohesion has 9')
  call stickslip_set_coulomb(s, [MU(:2), -1.0_dp], status=status)
  call check_refused(s, status, INVALID, 'mu(3)')
  call stickslip_begin(s, B, x, status, MU)
  call check_refused(s, status, INVALID, 'diagonal has 3')
  call stickslip_begin(s, B, x, status)
  call stickslip_advance(s, v, MU, x, request, status)
  call check_refused(s, status, INVALID, 'av has 3')
  call check(request == STICKSLIP_DONE, 'a refused step ends the loop')
  call stickslip_get_states(s, states, status)
  call check_refused(s, status, INVALID, 'states has 4')
  call stickslip_set_integer(s, 'memory_budget', 2_int64**40)
  call stickslip_get_integer(s, 'memory_budget', short, status)
  call check_refused(s, status, INVALID, '4-byte')

  ! An error that nobody looked at fails the next solve; a lost law fails all until one is set.
  call stickslip_set_real(s, 'tolerence', 1e-3_dp)
  call stickslip_set_tresca(s, B)
  call stickslip_solve(s, B, x, status)
  call check_refused(s, status, INVALID, 'tolerence')
  call check_near(x, 7 + 0*B, 'x is untouched')
  call stickslip_get_reals(s, 'gaps', v(:3))
  call stickslip_get_integer(s, 'iterations', short)
  call check(all(v(:3) <= -huge(v)) .and. short == -huge(short), 'no results')
  call stickslip_set_lower_bounds(s, 0*MU)
  call stickslip_solve(s, B, x, status)
  call check_refused(s, status, INVALID, 'slip_bound has 9')
  call stickslip_set_coulomb(s, MU)
  call check_solves(s, 1, FORCES, 'after the errors')

  call stickslip_matrix_from_csr(m, 2, 2, [1, 2], [1, 2], MU, status)
  call check_matrix('row_start has 2 elements, but needs 3')
  call stickslip_matrix_from_csr(m, 2, 2, [1, 2, 4], [1, 2], MU, status)
  call check_matrix('column has 2 elements, but needs 3')
  call stickslip_matrix_from_csr(m, 2, 2, [1, 2, 3], [1, 2], MU, status, index_base=0)
  call check_matrix('must equal index_base')
  call stickslip_matrix_from_triplets(m, 2, 2, [1, 2], [1, 2], MU, status)
  call check_matrix('value has 3 elements, but needs 2')
  call stickslip_matrix_from_triplets(m, 2, 2, [1, 0, 1], [1, 2, 1], MU, status)
  call check_matrix('row(2) is 0')
  call stickslip_set_equalities(s, m, MU, status)
  call check_refused(s, status, INVALID, 'g has not been created')
  call stickslip_matrix_from_triplets(m, N, 3, [1, 2, 3], [1, 2, 3], MU, status)
  call stickslip_set_equalities(s, m, MU, status)
  call check_refused(s, status, INVALID, 'e has 3 elements, but needs 9')
  call stickslip_set_model(s, m, B, twice, status=status)
  call check_refused(s, status, INVALID, 'stiffness_diagonal has 9')
  call stickslip_set_model(s, m, MU, twice)
  call stickslip_solve_model(s, MU, x, v, status)
  call check_refused(s, status, INVALID, 'u has 9 elements, but needs 3')
  call stickslip_matrix_destroy(m)

  seen = tally(product_status=-5)
  call stickslip_set_operator(s, twice, context=seen)
  call stickslip_solve(s, B, x, status)
  call check_refused(s, status, STICKSLIP_CALLBACK_FAILED, 'returned -5')

  call stickslip_set_operator(s, meddle, context=s)
  call stickslip_solve(s, B, x, status)
  call check(status == STICKSLIP_CALLBACK_FAILED, 'destroyed by its callback')
  call stickslip_destroy(s)

contains

  subroutine check_matrix(part)
    character(len=*), intent(in) :: part
    call check(status == INVALID, part)
    call check(index(stickslip_last_error(m), part) > 0, stickslip_last_error(m))
    call stickslip_matrix_destroy(m)
  end subroutine
end program
