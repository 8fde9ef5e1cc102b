! A steel brick, clamped at one end and pressed on a rigid floor. The program assembles and factors
! K in its own skyline storage, and gives the library nothing but two callbacks.
!
!     brick [k] [frictionless | tresca | coulomb [mu]]
!
! The mesh has 3k x k x k elements. The results go to brick.vtk.
program brick_on_a_floor
  use, intrinsic :: iso_fortran_env, only: error_unit, output_unit
  use brick_output
  use example_host
  implicit none
  character(len=64) :: words(3) = [character(len=64) :: '8', 'coulomb', '0.4']
  integer :: i, k, bad_k, bad_mu
  real(dp) :: mu

  do i = 1, min(command_argument_count(), 3)
    call get_command_argument(i, words(i))
  end do
  read (words(1), *, iostat=bad_k) k
  read (words(3), *, iostat=bad_mu) mu
  if (command_argument_count() > 3 .or. bad_k /= 0 .or. bad_mu /= 0) call usage()
  if (k < 1 .or. k > 32) call usage()
  call solve(k, trim(words(2)), mu)

contains

  subroutine usage()
    write (error_unit, '(a)') 'usage: brick [k] [frictionless | tresca | coulomb [mu]], with k from 1 to 32'
    stop 2
  end subroutine

  subroutine solve(k, law, mu)
    integer, intent(in) :: k
    character(len=*), intent(in) :: law
    real(dp), intent(in) :: mu
    real(dp), parameter :: SLIP_STRESS = 1.2e7_dp
    type(mesh) :: m
    type(body), target :: brick
    type(stickslip_solver) :: solver
    integer, target :: log_unit = output_unit
    real(dp), allocatable :: f(:), x(:)
    integer, allocatable :: states(:)
    real(dp) :: objective
    integer :: status

    m = steel_brick(k, clamped=.true.)
    call stickslip_create(solver, m%contacts, 3, status)
    call insist(solver, status)
    select case (law)
    case ('coulomb')
      call stickslip_set_coulomb(solver, spread(mu, 1, m%contacts))
    case ('tresca')
      call stickslip_set_tresca(solver, SLIP_STRESS*product(m%share(:2, m%contact_node), dim=1))
    case ('frictionless')
    case default
      call usage()
    end select

    print '(3a, i0, a, i0, a, /)', 'Steel brick, ', law, ': ', m%dofs, ' displacements, ', &
      m%contacts, ' contacts. Factoring K.'
    call body_create(brick, m)
    allocate (f, source=load_vector(m, TOP_TRACTION, END_TRACTION))
    allocate (x(3*m%contacts), states(m%contacts))

    call stickslip_set_operator(solver, body_multiply, body_diagonal, brick)
    call stickslip_set_log(solver, print_line, log_unit)
    call stickslip_solve(solver, body_right_side(brick, f), x, status)
    call insist(solver, status)
    call stickslip_get_states(solver, states)
    call stickslip_get_real(solver, 'objective', objective)

    call print_zones(m, states)
    call print_summary(solver, 'Total', x)
    print '(a, es17.9, a)', 'Objective:', objective, ' J'
    call write_vtk('brick.vtk', m, body_displacements(brick, f, x), x, states)
    print '(a)', 'Wrote brick.vtk'
    call stickslip_destroy(solver)
  end subroutine
end program
