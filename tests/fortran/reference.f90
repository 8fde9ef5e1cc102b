! The twins of the C tests on the reference problems. Any argument selects small sizes.
program reference
  use reference_problems
  implicit none
  logical :: small

  small = command_argument_count() > 0
  call check_brick(4, BRICK_TRESCA, [1.2544532e8_dp, 1.8491968e7_dp, 1.1688874e7_dp])
  call check_chord(64, -97.7815509_dp, 357)
  call check_reverse_communication()
  call check_load_steps(merge(2, 12, small))
  if (.not. small) then
    call check_brick(4, 0.1_dp, [1.2329913e8_dp, 2.0363319e6_dp, 1.0890650e7_dp])
    call check_brick(8, 0.4_dp, [1.2706140e8_dp, 2.1406274e7_dp, 1.1660988e7_dp])
    call check_chord(1024, -95.3229286_dp, 12396)
  end if

contains

  subroutine check_brick(k, mu, sums)
    integer, intent(in) :: k
    real(dp), intent(in) :: mu, sums(3)
    type(test_problem), target :: p
    integer :: i
    call set_up(p, steel_brick_problem(k, mu))
    call require_solution(p)
    call require(all(abs([(sum(p%x(i::3)), i=1, 3)] - sums) <= 2e-6_dp*sums(1)), 'the sums match')
    call require(p%products <= 45, 'the brick takes at most 45 products')
    call tear_down(p)
  end subroutine

  subroutine check_chord(n, expected, most_products)
    integer, intent(in) :: n, most_products
    real(dp), intent(in) :: expected
    type(test_problem), target :: p
    real(dp) :: objective
    call set_up(p, chord_problem(int(n, c_int64_t)))
    call require_solution(p)
    call stickslip_get_real(p%solver, 'objective', objective)
    call require(abs(objective/expected - 1) <= 1e-7_dp, "the chord's objective matches")
    call require(p%products <= most_products, "the chord takes no more products than the paper's")
    call tear_down(p)
  end subroutine

  subroutine check_load_steps(k)
    integer, intent(in) :: k
    type(test_problem), target :: p
    integer :: step, products
    call set_up(p, steel_brick_problem(k, 0.3_dp))
    call stickslip_set_integer(p%solver, 'warm_start', 1)
    products = 0
    do step = 0, 19
      call brick_set_load_step(p%address, step)
      call require_solution(p)
      products = products + p%products
    end do
    call require(products <= 280, 'the load steps take at most 280 products')
    call require_solution(p)
    call require(p%products <= 2, 'a start at the solution takes at most 2 products')
    call tear_down(p)
  end subroutine

  ! The first attempt is abandoned, which must not show in the second.
  subroutine check_reverse_communication()
    type(test_problem), target :: p
    real(dp), dimension(54) :: v, av, x
    integer :: limit, request, status
    call set_up(p, steel_brick_problem(2, 0.4_dp))
    call require_solution(p)
    x = 0
    av = 0
    do limit = 3, 1003, 1000
      call stickslip_abandon(p%solver)
      call stickslip_forget_operator(p%solver)
      call stickslip_begin(p%solver, p%b, x, status, p%diagonal)
      p%products = 0
      do while (status == STICKSLIP_OK .and. p%products < limit)
        call stickslip_advance(p%solver, v, av, x, request, status)
        if (request == STICKSLIP_DONE) exit
        call multiply(p, v, av, status)
      end do
    end do
    call require(status == STICKSLIP_OK, 'reverse communication converges')
    call require(all(transfer(x, [0]) == transfer(p%x, [0])), 'it gives the bits of the callbacks')
    call tear_down(p)
  end subroutine
end program
