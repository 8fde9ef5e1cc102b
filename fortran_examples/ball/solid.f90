! A small finite-strain code, which knows nothing of contact: a box of neo-Hookean trilinear hexahedra,
! bonded to the plane z = 0. Node n has the degrees of freedom 3n - 2, 3n - 1 and 3n.
module rubber_solid
  use, intrinsic :: iso_fortran_env, only: dp => real64
  implicit none
  private
  public :: solid_create, solid_assemble, solid_add, solid_factor, solid_solve

  real(dp), parameter, public :: IDENTITY(3, 3) = reshape([1, 0, 0, 0, 1, 0, 0, 0, 1], [3, 3])
  real(dp), parameter :: SHEAR = 1e6_dp, LAME = 4e6_dp  ! Pa
  integer, parameter :: CORNER(3, 8) = reshape([0, 0, 0, 0, 0, 1, 0, 1, 0, 0, 1, 1, &
                                                1, 0, 0, 1, 0, 1, 1, 1, 0, 1, 1, 1], [3, 8])

  type, public :: solid
    integer :: cells(3), stride(3), nodes, width
    real(dp) :: edge(3)
    integer, allocatable :: layer(:, :)                ! a node's place in the grid, from 0
    real(dp), allocatable :: position(:, :), u(:, :)   ! position is that before any load
    real(dp), allocatable :: unbalanced(:)             ! minus the internal forces
    ! Of the tangent K, which may be unsymmetric. Entry (i, j) is band(i - j, j).
    real(dp), allocatable :: diagonal(:), band(:, :)
  end type

contains

  subroutine solid_create(s, cells, lengths)
    type(solid), intent(out) :: s
    integer, intent(in) :: cells(3)
    real(dp), intent(in) :: lengths(3)
    integer :: n

    s%cells = cells
    s%edge = lengths/cells
    s%stride = [(cells(2) + 1)*(cells(3) + 1), cells(3) + 1, 1]  ! x runs slowest, for a narrow band
    s%nodes = product(cells + 1)
    s%width = 3*sum(s%stride) + 2
    allocate (s%layer(3, s%nodes), s%band(-s%width:s%width, 3*s%nodes))
    allocate (s%position(3, s%nodes), s%u(3, s%nodes), source=0.0_dp)
    allocate (s%unbalanced(3*s%nodes), s%diagonal(3*s%nodes))
    do n = 1, s%nodes
      s%layer(:, n) = mod((n - 1)/s%stride, cells + 1)
      s%position(:, n) = s%layer(:, n)*s%edge
    end do
  end subroutine

  ! Adds to the block of K that couples two nodes.
  subroutine solid_add(s, row_node, column_node, block)
    type(solid), intent(inout) :: s
    integer, intent(in) :: row_node, column_node
    real(dp), intent(in) :: block(3, 3)
    integer :: j, column, first
    do j = 1, 3
      column = 3*column_node - 3 + j
      first = 3*row_node - 2 - column
      s%band(first:first + 2, column) = s%band(first:first + 2, column) + block(:, j)
    end do
  end subroutine

  ! The derivatives of the corners' shape functions at one of the 2 x 2 x 2 Gauss points.
  function shape_slopes(edge, point) result(slope)
    real(dp), intent(in) :: edge(3)
    integer, intent(in) :: point
    real(dp) :: slope(3, 8), along(3)
    integer :: a
    do a = 1, 8
      along = (1 + (2*CORNER(:, a) - 1)*(2*CORNER(:, point) - 1)/sqrt(3.0_dp))/2
      slope(:, a) = (2*CORNER(:, a) - 1)*product(along)/along/edge
    end do
  end function

  ! Adds a Gauss point's share, for a unit volume, unless it is turned inside out.
  subroutine add_point(u, slope, force, k, is_sound)
    real(dp), intent(in) :: u(3, 8), slope(3, 8)
    real(dp), intent(inout) :: force(3, 8), k(3, 3, 8, 8)
    logical, intent(out) :: is_sound
    integer, parameter :: NEXT(3) = [2, 3, 1], LAST(3) = [3, 1, 2]
    real(dp) :: f(3, 3), cofactor(3, 3), spatial(3, 8), volume, softened
    integer :: a, b, j

    f = IDENTITY + matmul(u, transpose(slope))
    cofactor = f(NEXT, NEXT)*f(LAST, LAST) - f(NEXT, LAST)*f(LAST, NEXT)
    volume = dot_product(f(:, 1), cofactor(:, 1))
    is_sound = volume > 0
    if (.not. is_sound) return
    softened = SHEAR - LAME*log(volume)
    spatial = matmul(cofactor, slope)/volume
    force = force + SHEAR*matmul(f, slope) - softened*spatial
    do concurrent(b=1:8, a=1:8, j=1:3)
      k(:, j, a, b) = k(:, j, a, b) + SHEAR*dot_product(slope(:, a), slope(:, b))*IDENTITY(:, j) + &
                      softened*spatial(:, b)*spatial(j, a) + LAME*spatial(:, a)*spatial(j, b)
    end do
  end subroutine

  ! K and the unbalanced load at the present u, unless an element is turned inside out.
  subroutine solid_assemble(s, is_sound)
    type(solid), intent(inout) :: s
    logical, intent(out) :: is_sound
    real(dp) :: force(3, 8), k(3, 3, 8, 8), u(3, 8), weight
    integer :: first, node(8), point, a, b

    s%band = 0
    s%unbalanced = 0
    weight = product(s%edge)/8
    is_sound = .true.
    do first = 1, s%nodes  ! an element is known by its first node
      if (any(s%layer(:, first) == s%cells)) cycle
      node = first + matmul(s%stride, CORNER)
      u = s%u(:, node)
      force = 0
      k = 0
      do point = 1, 8
        call add_point(u, shape_slopes(s%edge, point), force, k, is_sound)
        if (.not. is_sound) return
      end do
      do a = 1, 8
        if (s%layer(3, node(a)) == 0) then
          call solid_add(s, node(a), node(a), weight*k(:, :, a, a)*IDENTITY)
          cycle
        end if
        s%unbalanced(3*node(a) - 2:3*node(a)) = s%unbalanced(3*node(a) - 2:3*node(a)) - weight*force(:, a)
        do b = 1, 8
          if (s%layer(3, node(b)) > 0) call solid_add(s, node(a), node(b), weight*k(:, :, a, b))
        end do
      end do
    end do
    s%diagonal = s%band(0, :)
  end subroutine

  ! K = L U in place. A stable body needs no pivoting.
  subroutine solid_factor(s)
    type(solid), intent(inout) :: s
    real(dp) :: lower(s%width)
    integer :: j, c, reach
    do j = 1, 3*s%nodes
      reach = min(s%width, 3*s%nodes - j)
      lower = s%band(1:, j)/s%band(0, j)
      s%band(1:, j) = lower
      do c = 1, reach
        s%band(1 - c:reach - c, j + c) = s%band(1 - c:reach - c, j + c) - s%band(-c, j + c)*lower(:reach)
      end do
    end do
  end subroutine

  ! A callback for stickslip; the context is the solid.
  subroutine solid_solve(context, load, displacement, status)
    class(*), intent(inout) :: context
    real(dp), intent(in) :: load(:)
    real(dp), intent(out) :: displacement(:)
    integer, intent(out) :: status
    integer :: j, reach

    status = 1
    select type (s => context)
    type is (solid)
      displacement = load
      do j = 1, size(load)
        reach = min(s%width, size(load) - j)
        displacement(j + 1:j + reach) = displacement(j + 1:j + reach) - displacement(j)*s%band(1:reach, j)
      end do
      do j = size(load), 1, -1
        reach = min(s%width, j - 1)
        displacement(j) = displacement(j)/s%band(0, j)
        displacement(j - reach:j - 1) = displacement(j - reach:j - 1) - displacement(j)*s%band(-reach:-1, j)
      end do
      status = 0
    end select
  end subroutine
end module
