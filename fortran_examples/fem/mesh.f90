! The steel brick of Kucera et al.: 3 x 1 x 1 m in 3k x k x k trilinear hexahedra, on the plane z = 0.
! Node n has the degrees of freedom 3n - 2, 3n - 1 and 3n. Clamped nodes have no number.
module brick_mesh
  use, intrinsic :: iso_fortran_env, only: dp => real64
  implicit none
  private
  public :: dp, steel_brick, load_vector, stiffness, contact_matrix, rigid_modes

  real(dp), parameter :: YOUNG = 2.119e11_dp, POISSON = 0.277_dp
  real(dp), parameter, public :: TOP_TRACTION(3) = [0.0_dp, 0.0_dp, -6e7_dp]
  real(dp), parameter, public :: END_TRACTION(3) = [2e7_dp, 1e7_dp, 3e7_dp]
  integer, parameter :: CORNER(3, 8) = reshape([0, 0, 0, 0, 0, 1, 0, 1, 0, 0, 1, 1, &
                                                1, 0, 0, 1, 0, 1, 1, 1, 0, 1, 1, 1], [3, 8])

  type, public :: mesh
    integer :: k, dofs, contacts
    logical :: clamped                      ! at x = 0
    integer, allocatable :: node(:, :, :)   ! by grid point, from (0, 0, 0); 0 if clamped
    integer, allocatable :: contact_node(:)
    real(dp), allocatable :: position(:, :), share(:, :)  ! share: a node's length along each axis
  end type

  ! A sparse matrix as a list of entries. Repeats add up.
  type, public :: triplets
    integer :: rows, columns
    integer, allocatable :: row(:), column(:)
    real(dp), allocatable :: value(:)
  end type

contains

  type(mesh) function steel_brick(k, clamped) result(m)
    integer, intent(in) :: k
    logical, intent(in) :: clamped
    integer :: i, j, l, n, first

    first = merge(1, 0, clamped)
    m%k = k
    m%clamped = clamped
    m%contacts = (3*k + 1 - first)*(k + 1)
    m%dofs = 3*m%contacts*(k + 1)
    allocate (m%node(0:3*k, 0:k, 0:k), source=0)
    allocate (m%position(3, m%dofs/3), m%share(3, m%dofs/3))
    allocate (m%contact_node, source=[(1 + i*(k + 1), i=0, m%contacts - 1)])
    n = 0
    do i = first, 3*k  ! x runs slowest, which keeps the skyline low
      do j = 0, k
        do l = 0, k
          n = n + 1
          m%node(i, j, l) = n
          m%position(:, n) = real([i, j, l], dp)/k
          m%share(:, n) = merge(0.5_dp, 1.0_dp, [i, j, l] == 0 .or. [i, j, l] == [3*k, k, k])/k
        end do
      end do
    end do
  end function

  ! Tractions on the faces z = 1 and x = 3, in Pa, and a weight in N/m^3.
  function load_vector(m, top, far_end, weight) result(f)
    type(mesh), intent(in) :: m
    real(dp), intent(in), optional :: top(3), far_end(3), weight(3)
    real(dp) :: f(m%dofs)
    integer :: n

    f = 0
    do n = 1, m%dofs/3
      associate (force => f(3*n - 2:3*n), d => m%share(:, n), at => nint(m%position(:, n)*m%k))
        if (present(weight)) force = weight*product(d)
        if (present(top) .and. at(3) == m%k) force = force + top*d(1)*d(2)
        if (present(far_end) .and. at(1) == 3*m%k) force = force + far_end*d(2)*d(3)
      end associate
    end do
  end function

  ! The sum of S' E S over 2 x 2 x 2 Gauss points, for a cube.
  function element_stiffness(edge) result(ke)
    real(dp), intent(in) :: edge
    real(dp) :: ke(24, 24), elasticity(6, 6), strain(6, 24), along(3), gradient(3)
    integer :: point, c, axis, next

    elasticity = 0
    elasticity(:3, :3) = YOUNG*POISSON/((1 + POISSON)*(1 - 2*POISSON))
    do axis = 1, 3
      elasticity(axis, axis) = elasticity(axis, axis) + YOUNG/(1 + POISSON)
      elasticity(3 + axis, 3 + axis) = YOUNG/(2 + 2*POISSON)
    end do
    ke = 0
    strain = 0
    do point = 1, 8
      do c = 1, 8
        along = (1 + (2*CORNER(:, c) - 1)*(2*CORNER(:, point) - 1)/sqrt(3.0_dp))/2
        gradient = (2*CORNER(:, c) - 1)*product(along)/along/edge
        do axis = 1, 3
          next = mod(axis, 3) + 1
          strain(axis, 3*c - 3 + axis) = gradient(axis)
          strain(3 + axis, 3*c - 3 + axis) = gradient(next)
          strain(3 + axis, 3*c - 3 + next) = gradient(axis)
        end do
      end do
      ke = ke + matmul(transpose(strain), matmul(elasticity, strain))*edge**3/8
    end do
  end function

  ! The upper triangle of K, element by element.
  type(triplets) function stiffness(m) result(k)
    type(mesh), intent(in) :: m
    real(dp) :: ke(24, 24)
    real(dp), allocatable :: value(:)
    integer, allocatable :: row(:), column(:)
    integer :: element, cell(3), at(3), dof(24), r, c, used

    ke = element_stiffness(1.0_dp/m%k)
    allocate (row(900*m%k**3), column(900*m%k**3), value(900*m%k**3))
    used = 0
    do element = 0, 3*m%k**3 - 1
      cell = [element/m%k**2, mod(element/m%k, m%k), mod(element, m%k)]
      do c = 1, 8
        at = cell + CORNER(:, c)
        dof(3*c - 2:3*c) = 3*m%node(at(1), at(2), at(3)) - [2, 1, 0]
      end do
      do r = count(dof < 1) + 1, 24  ! clamped corners come first
        row(used + 1:used + 25 - r) = dof(r)
        column(used + 1:used + 25 - r) = dof(r:)
        value(used + 1:used + 25 - r) = ke(r:, r)
        used = used + 25 - r
      end do
    end do
    k = triplets(m%dofs, m%dofs, row(:used), column(:used), value(:used))
  end function

  ! B for the given nodes: each one's rows pick (-u_z, u_x, u_y), as its normal points out of the body.
  type(triplets) function contact_matrix(m, nodes) result(b)
    type(mesh), intent(in) :: m
    integer, intent(in) :: nodes(:)
    integer :: i
    b%rows = 3*size(nodes)
    b%columns = m%dofs
    allocate (b%row, source=[(i, i=1, b%rows)])
    allocate (b%column, source=[(3*nodes(i) - [0, 2, 1], i=1, size(nodes))])
    allocate (b%value, source=[([-1.0_dp, 1.0_dp, 1.0_dp], i=1, size(nodes))])
  end function

  ! Three translations, then three rotations.
  function rigid_modes(m) result(modes)
    type(mesh), intent(in) :: m
    real(dp) :: modes(m%dofs, 6)
    integer :: axis, next, last
    modes = 0
    do axis = 1, 3
      next = mod(axis, 3) + 1
      last = mod(next, 3) + 1
      modes(axis::3, axis) = 1
      modes(next::3, 3 + axis) = -m%position(last, :)
      modes(last::3, 3 + axis) = m%position(next, :)
    end do
  end function
end module
