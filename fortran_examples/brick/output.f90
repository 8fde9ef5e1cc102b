module brick_output
  use brick_mesh
  use stickslip
  implicit none
  private
  public :: print_line, print_zones, write_vtk

contains

  ! The log callback. Its context is a unit number.
  subroutine print_line(context, line)
    class(*), intent(inout) :: context
    character(len=*), intent(in) :: line
    select type (unit => context)
    type is (integer)
      write (unit, '(a)') line
      flush (unit)
    end select
  end subroutine

  ! The contact face from above, a character for each node.
  subroutine print_zones(m, states)
    type(mesh), intent(in) :: m
    integer, intent(in) :: states(:)
    character :: symbols(0:2)
    integer :: j
    symbols([STICKSLIP_OPEN, STICKSLIP_STICK, STICKSLIP_SLIP]) = ['.', '#', '~']
    print '(/, a, /)', 'The contact face (| clamped, # stick, ~ slip, . open):'
    do j = m%k + 1, 1, -1
      print '(4x, "|", *(a))', symbols(states(j::m%k + 1))
    end do
    print '(a)', ''
  end subroutine

  ! A legacy VTK file, for ParaView.
  subroutine write_vtk(path, m, u, x, states)
    character(len=*), intent(in) :: path
    type(mesh), intent(in) :: m
    real(dp), intent(in) :: u(:), x(:)
    integer, intent(in) :: states(:)
    real(dp), allocatable :: displacement(:, :), force(:, :)
    integer, allocatable :: state(:), order(:)
    integer :: unit, nodes

    ! By node, with 0 for the clamped ones. The force on the brick is -B' x.
    nodes = m%dofs/3
    allocate (displacement(3, 0:nodes), force(3, 0:nodes), source=0.0_dp)
    allocate (state(0:nodes), source=-1)
    allocate (order, source=reshape(m%node, [size(m%node)]))
    displacement(:, 1:) = reshape(u, [3, nodes])
    force(1, m%contact_node) = -x(2::3)
    force(2, m%contact_node) = -x(3::3)
    force(3, m%contact_node) = x(1::3)
    state(m%contact_node) = states

    open (newunit=unit, file=path, status='replace', action='write')
    write (unit, '(a)') '# vtk DataFile Version 3.0', &
      'Brick. contact_state: -1 no contact, 0 open, 1 stick, 2 slip', &
      'ASCII', 'DATASET STRUCTURED_POINTS'
    write (unit, '(a, 3(1x, i0))') 'DIMENSIONS', shape(m%node)
    write (unit, '(a, /, a, 3es16.8)') 'ORIGIN 0 0 0', 'SPACING', spread(1.0_dp/m%k, 1, 3)
    write (unit, '(a, i0)') 'POINT_DATA ', size(order)
    write (unit, '(a, /, (3es17.8e3))') 'VECTORS displacement double', displacement(:, order)
    write (unit, '(a, /, (3es17.8e3))') 'VECTORS contact_force double', force(:, order)
    write (unit, '(a, /, a, /, (i0))') 'SCALARS contact_state int', 'LOOKUP_TABLE default', state(order)
    close (unit)
  end subroutine
end module
