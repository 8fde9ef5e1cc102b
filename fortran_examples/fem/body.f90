! What a finite element code holds when it reaches its contact step: B, and the factor of K.
module elastic_body
  use brick_mesh
  use skyline_storage
  implicit none
  private
  public :: body_create, body_right_side, body_displacements
  public :: body_solve, body_multiply, body_diagonal  ! callbacks, whose context is the body

  type, public :: body
    type(mesh) :: mesh
    type(triplets) :: b  ! one entry in each row
    type(skyline) :: factor
    real(dp), allocatable :: stiffness_diagonal(:)
    logical, allocatable :: pinned(:)
  end type

contains

  ! Assembles and factors K. Without a clamp, six supports on the top face stop the rigid-body
  ! motions and constrain nothing else, which gives a generalised inverse.
  subroutine body_create(solid, m)
    type(body), intent(out) :: solid
    type(mesh), intent(in) :: m
    type(triplets) :: k
    integer :: j

    solid%mesh = m
    solid%b = contact_matrix(m, m%contact_node)
    allocate (solid%pinned(m%dofs), source=.false.)
    if (.not. m%clamped) then
      solid%pinned(3*m%node(0, 0, m%k) - [2, 1, 0]) = .true.
      solid%pinned(3*m%node(3*m%k, 0, m%k) - [1, 0]) = .true.
      solid%pinned(3*m%node(0, m%k, m%k)) = .true.
    end if
    k = stiffness(m)
    where (k%row /= k%column .and. (solid%pinned(k%row) .or. solid%pinned(k%column))) k%value = 0
    call skyline_assemble(solid%factor, m%dofs, k%row, k%column, k%value)
    solid%stiffness_diagonal = [(solid%factor%value(solid%factor%base(j) + j), j=1, m%dofs)]
    call skyline_factor(solid%factor)
  end subroutine

  function inverse_stiffness(solid, load) result(u)
    type(body), intent(in) :: solid
    real(dp), intent(in) :: load(:)
    real(dp) :: u(size(load))
    u = merge(0.0_dp, load, solid%pinned)
    call skyline_solve(solid%factor, u)
  end function

  ! B' x
  function nodal_forces(solid, x) result(f)
    type(body), intent(in) :: solid
    real(dp), intent(in) :: x(:)
    real(dp) :: f(solid%mesh%dofs)
    f = 0
    f(solid%b%column) = solid%b%value*x
  end function

  ! b = B K^-1 f, for contacts that start with no gap.
  function body_right_side(solid, f) result(b)
    type(body), intent(in) :: solid
    real(dp), intent(in) :: f(:)
    real(dp) :: b(solid%b%rows), u(size(f))
    u = inverse_stiffness(solid, f)
    b = solid%b%value*u(solid%b%column)
  end function

  ! u = K^-1 (f - B' x)
  function body_displacements(solid, f, x) result(u)
    type(body), intent(in) :: solid
    real(dp), intent(in) :: f(:), x(:)
    real(dp) :: u(size(f))
    u = inverse_stiffness(solid, f - nodal_forces(solid, x))
  end function

  subroutine body_solve(context, load, displacement, status)
    class(*), intent(inout) :: context
    real(dp), intent(in) :: load(:)
    real(dp), intent(out) :: displacement(:)
    integer, intent(out) :: status
    status = 1
    select type (solid => context)
    type is (body)
      displacement = inverse_stiffness(solid, load)
      status = 0
    end select
  end subroutine

  ! y = B K^-1 B' x
  subroutine body_multiply(context, x, y, status)
    class(*), intent(inout) :: context
    real(dp), intent(in) :: x(:)
    real(dp), intent(out) :: y(:)
    integer, intent(out) :: status
    status = 1
    select type (solid => context)
    type is (body)
      y = body_right_side(solid, nodal_forces(solid, x))
      status = 0
    end select
  end subroutine

  ! The diagonal of B diag(K)^-1 B'
  subroutine body_diagonal(context, diagonal, status)
    class(*), intent(inout) :: context
    real(dp), intent(out) :: diagonal(:)
    integer, intent(out) :: status
    status = 1
    select type (solid => context)
    type is (body)
      diagonal = solid%b%value**2/solid%stiffness_diagonal(solid%b%column)
      status = 0
    end select
  end subroutine
end module
