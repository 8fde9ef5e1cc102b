! A rigid ball indents a rubber slab and slides along it, with a rest before and after. This file has
! the load steps and Newton's method; contact.f90 has the contact. The state after sliding goes to ball.txt.
program sliding_ball
  use, intrinsic :: iso_fortran_env, only: error_unit
  use ball_contact
  implicit none
  integer, parameter :: MAX_ITERATIONS = 12, MAX_CUTS = 8
  type(solid), target, save :: slab
  type(contact), save :: touching
  type(ball) :: b = ball(centre=[1.2_dp, 1.0_dp, 2.75_dp], radius=2, mu=0.3_dp, reach=0.1_dp)
  real(dp) :: depth = 0.15_dp
  integer :: k = 4, presses = 3, slides = 10, steps = 0, cuts = 0, iterations = 0, products = 0, i

  call read_arguments()
  call solid_create(slab, [4*k, 2*k, (3*k + 3)/4], [4.0_dp, 2.0_dp, 0.75_dp])
  call contact_create(touching, slab, b)
  do i = 1, presses
    call step([0, 0, -1]*depth/presses, 0)
  end do
  call step([0.02_dp, 0.0_dp, 0.0_dp], 0)  ! too little to slide, so friction could still grow
  do i = 1, 2
    call step([0.0_dp, 0.0_dp, 0.0_dp], 0)
  end do
  do i = 1, slides
    call step([1, 0, 0]*1.5_dp/slides, 0)
  end do
  call write_state()
  do i = 1, 2
    call step([0.0_dp, 0.0_dp, 0.0_dp], 0)
  end do
  print '(3(a, i0))', 'In all: iterations ', iterations, ', products ', products, ', cuts ', cuts
  call stickslip_destroy(touching%solver)

contains

  subroutine newton(converged)
    logical, intent(out) :: converged
    real(dp) :: error
    logical :: is_sound
    integer :: iteration, status, spent

    converged = .false.
    do iteration = 0, MAX_ITERATIONS
      call solid_assemble(slab, is_sound)
      if (.not. is_sound) return
      call contact_update(touching, slab, b, error, status)
      if (status /= STICKSLIP_OK) return
      converged = iteration > 0 .and. error < 1e-5_dp
      if (converged .or. iteration == MAX_ITERATIONS) return
      call contact_stiffen(touching, slab, b)
      call solid_factor(slab)
      call contact_solve(touching, slab, b, error, status)
      call stickslip_get_integer(touching%solver, 'products', spent)
      iterations = iterations + 1
      products = products + spent
      if (status /= STICKSLIP_OK) return
    end do
  end subroutine

  ! Moves the ball. A step that fails is taken again in two halves.
  recursive subroutine step(motion, halvings)
    real(dp), intent(in) :: motion(3)
    integer, intent(in) :: halvings
    real(dp) :: u(3, slab%nodes), centre(3)
    logical :: converged

    u = slab%u
    centre = b%centre
    call contact_start_step(touching, slab, b)
    b%centre = centre + motion
    call newton(converged)
    if (converged) then
      call stickslip_accept_step(touching%solver)
      steps = steps + 1
      print '(a, i0, a, 2f7.4, 2(a, es15.7), a, i0)', 'Step ', steps, ': ball at', b%centre(1::2), ' m, normal', &
        sum(touching%force(3::3)), ' N, friction', -sum(touching%force(1::3)), ' N, listed ', size(touching%node)
    else if (halvings == MAX_CUTS) then
      write (error_unit, '(2a)') 'no convergence. ', stickslip_last_error(touching%solver)
      stop 1
    else
      slab%u = u
      b%centre = centre
      cuts = cuts + 1
      call stickslip_reject_step(touching%solver)
      call step(motion/2, halvings + 1)
      call step(motion/2, halvings + 1)
    end if
  end subroutine

  ! The cells and the ball, then for each node its position, u, start and force.
  subroutine write_state()
    integer :: file, n
    open (newunit=file, file='ball.txt', status='replace', action='write')
    write (file, '(3(i0, 1x), 4es25.16e3)') slab%cells, b%centre, b%radius
    write (file, '(12es25.16e3)') &
      (slab%position(:, n), slab%u(:, n), touching%start(:, n), touching%force(3*n - 2:3*n), n=1, slab%nodes)
    close (file)
  end subroutine

  subroutine read_arguments()
    character(len=20) :: word
    integer :: place, fault
    do place = 1, command_argument_count()
      call get_command_argument(place, word)
      fault = 0
      if (place == 1) then
        read (word, *, iostat=fault) k
      else if (word == 'tight') then
        b%tight = .true.
      else if (word == 'unsymmetric') then
        b%unsymmetric = .true.
      else if (word == 'compliant') then
        b%compliance = 1e-7_dp
      else if (word == 'hasty') then
        depth = 0.35_dp
        presses = 1
        slides = 1
      else
        fault = 1
      end if
      if (fault == 0 .and. k >= 2 .and. k <= 16) cycle
      write (error_unit, '(a)') 'usage: ball [cells a metre, 2 to 16] [tight] [unsymmetric] [compliant] [hasty]'
      stop 1
    end do
  end subroutine
end program
