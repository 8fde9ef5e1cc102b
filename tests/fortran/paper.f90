! The paper's methods and their options, from Fortran.
program paper
  use reference_problems
  implicit none
  character(len=12), parameter :: methods(3) = [character(len=12) :: 'pf-normal', 'pf-augmented', 'kprgp']
  real(dp), parameter :: sums(3) = [1.2329913e8_dp, 2.0363319e6_dp, 1.0890650e7_dp]
  type(test_problem), target :: p
  real(dp) :: objective
  integer :: m, i

  do m = 1, size(methods)
    call set_up(p, chord_problem(64_c_int64_t))
    call stickslip_set_string(p%solver, 'method', methods(m))
    call stickslip_set_real(p%solver, 'pf_r_tol', 0.001_dp)
    call stickslip_set_real(p%solver, 'pf_c_fact', 0.99_dp)
    call require_solution(p)
    call stickslip_get_real(p%solver, 'objective', objective)
    call require(abs(objective/(-97.7815509_dp) - 1) <= 1e-7_dp, "the chord's objective matches")
    call tear_down(p)
    if (command_argument_count() > 0) cycle

    call set_up(p, steel_brick_problem(4, 0.1_dp))
    call stickslip_set_string(p%solver, 'method', methods(m))
    call require_solution(p)
    call require(all(abs([(sum(p%x(i::3)), i=1, 3)] - sums) <= 2e-6_dp*sums(1)), 'the sums match')
    call tear_down(p)
  end do
end program
