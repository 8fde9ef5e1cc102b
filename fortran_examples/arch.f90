! A semicircular arch of loose stones under its own weight, in 2D. Only contact holds the stones, so
! K is singular; the library finds the stones and their rigid-body modes. The abutments give way a
! little, and three hinges open. A thinner arch cannot stand. The first one's shape goes to arch.txt.
program arch
  use example_host
  implicit none
  integer, parameter :: STONES = 16, CELLS = 4, SIDE = CELLS + 1, NODES = STONES*SIDE**2
  integer, parameter :: CONTACTS = (STONES + 1)*SIDE
  real(dp), parameter :: RADIUS = 5, GIVE = 0.01_dp  ! m; the arch is 1 m deep
  real(dp), parameter :: YOUNG = 2e10_dp, POISSON = 0.2_dp, SPECIFIC_WEIGHT = 24e3_dp  ! Pa, N/m^3
  real(dp) :: radii(0:CELLS), position(2, NODES), f(2*NODES), u(2*NODES), x(2*CONTACTS), h(2*CONTACTS)

  call solve(0.9_dp)
  call solve(0.45_dp)

contains

  subroutine solve(thickness)
    real(dp), intent(in) :: thickness
    type(stickslip_solver) :: solver
    type(stickslip_matrix) :: b, k
    integer :: status, products

    call place_nodes(thickness)
    call assemble_stones(k)
    call assemble_joints(b)

    call stickslip_create(solver, CONTACTS, 2, status)
    call insist(solver, status)
    call stickslip_set_coulomb(solver, spread(0.7_dp, 1, CONTACTS))
    call stickslip_set_model_matrix(solver, b, k)
    call stickslip_solve_model(solver, f, x, u, status, h)
    if (status == STICKSLIP_NO_SOLUTION) then
      print '(f4.2, 3a)', thickness, ' m thick: the arch falls (', stickslip_last_error(solver), ')'
    else
      call insist(solver, status)
      call stickslip_get_integer(solver, 'products', products)
      print '(f4.2, a, i0)', thickness, ' m thick: the arch stands, products ', products
      call report()
    end if
    call stickslip_destroy(solver)
    call stickslip_matrix_destroy(b)
    call stickslip_matrix_destroy(k)
  end subroutine

  ! All count from 0: `along` from the left abutment, and `out` from the inner face.
  pure integer function node_of(stone, along, out)
    integer, intent(in) :: stone, along, out
    node_of = (stone*SIDE + along)*SIDE + out + 1
  end function

  ! The columns: along the arch, and outward along the joint.
  pure function frame(joint)
    integer, intent(in) :: joint
    real(dp) :: frame(2, 2), angle
    angle = acos(-1.0_dp)*joint/STONES
    frame = reshape([sin(angle), cos(angle), -cos(angle), sin(angle)], [2, 2])
  end function

  ! The stones have straight sides.
  subroutine place_nodes(thickness)
    real(dp), intent(in) :: thickness
    real(dp) :: between(2, 2)
    integer :: stone, along, out
    radii = [(RADIUS + thickness*(real(out, dp)/CELLS - 0.5_dp), out=0, CELLS)]
    do stone = 0, STONES - 1
      do along = 0, CELLS
        between = ((CELLS - along)*frame(stone) + along*frame(stone + 1))/CELLS
        do out = 0, CELLS
          position(:, node_of(stone, along, out)) = radii(out)*between(:, 2)
        end do
      end do
    end do
  end subroutine

  ! A triangle of constant strain, in plane stress. Its corners run counterclockwise.
  subroutine add_triangle(corner, row, column, value)
    integer, intent(in) :: corner(3)
    integer, intent(out) :: row(6, 6), column(6, 6)
    real(dp), intent(out) :: value(6, 6)
    real(dp), parameter :: ELASTICITY(3, 3) = YOUNG/(1 - POISSON**2)* &
      reshape([1.0_dp, POISSON, 0.0_dp, POISSON, 1.0_dp, 0.0_dp, 0.0_dp, 0.0_dp, (1 - POISSON)/2], [3, 3])
    real(dp) :: opposite(2, 3), strain(3, 6), area
    integer :: a

    opposite = position(:, cshift(corner, 2)) - position(:, cshift(corner, 1))
    area = -dot_product(position(1, corner), opposite(2, :))/2
    strain = 0
    strain(1, 1::2) = -opposite(2, :)/(2*area)
    strain(2, 2::2) = opposite(1, :)/(2*area)
    strain(3, 1::2) = strain(2, 2::2)
    strain(3, 2::2) = strain(1, 1::2)
    value = area*matmul(transpose(strain), matmul(ELASTICITY, strain))
    row = spread([(2*corner(a) - [1, 0], a=1, 3)], 2, 6)
    column = transpose(row)
    f(2*corner) = f(2*corner) - SPECIFIC_WEIGHT*area/3
  end subroutine

  subroutine assemble_stones(k)
    type(stickslip_matrix), intent(out) :: k
    integer, parameter :: TRIANGLES = 2*STONES*CELLS**2, HALF(3, 0:1) = reshape([0, SIDE, SIDE + 1, 0, SIDE + 1, 1], [3, 2])
    integer, allocatable :: row(:, :, :), column(:, :, :)
    real(dp), allocatable :: value(:, :, :)
    integer :: e, first

    allocate (row(6, 6, TRIANGLES), column(6, 6, TRIANGLES), value(6, 6, TRIANGLES))
    f = 0
    do e = 0, TRIANGLES - 1
      first = node_of(e/2/CELLS**2, mod(e/2/CELLS, CELLS), mod(e/2, CELLS))
      call add_triangle(first + HALF(:, mod(e, 2)), row(:, :, e + 1), column(:, :, e + 1), value(:, :, e + 1))
    end do
    call copy_matrix(triplets(2*NODES, 2*NODES, [row], [column], [value]), STICKSLIP_FULL, k)
  end subroutine

  ! Each contact joins a node of the stone before a joint to one of the stone after it.
  subroutine assemble_joints(b)
    type(stickslip_matrix), intent(out) :: b
    integer :: row(8*CONTACTS), column(8*CONTACTS), i, joint, after, used
    real(dp) :: value(8*CONTACTS), d(2, 2)

    used = 0
    do i = 1, CONTACTS
      joint = (i - 1)/SIDE
      d = frame(joint)
      do after = merge(1, 0, joint == 0), merge(0, 1, joint == STONES)
        row(used + 1:used + 4) = 2*i - [1, 1, 0, 0]
        column(used + 1:used + 4) = 2*node_of(joint - 1 + after, CELLS*(1 - after), mod(i - 1, SIDE)) - [1, 0, 1, 0]
        value(used + 1:used + 4) = (1 - 2*after)*[d]
        used = used + 4
      end do
      h(2*i - 1:2*i) = merge(GIVE, 0.0_dp, joint == 0 .or. joint == STONES)*d(1, :)
    end do
    call copy_matrix(triplets(2*CONTACTS, 2*NODES, row(:used), column(:used), value(:used)), STICKSLIP_FULL, b)
  end subroutine

  subroutine report()
    real(dp) :: force(2, SIDE, 0:STONES)
    integer :: joint, file, n
    force = reshape(x, shape(force))
    do joint = 0, STONES
      print '(a, i0, 2(a, es15.7), a, f9.6, a)', 'Joint ', joint, ': normal', sum(force(1, :, joint)), ' N, shear', &
        sum(force(2, :, joint)), ' N, at radius', sum(force(1, :, joint)*radii)/sum(force(1, :, joint)), ' m'
    end do
    open (newunit=file, file='arch.txt', status='replace', action='write')
    write (file, '(4es18.9e3)') (position(:, n), u(2*n - 1:2*n), n=1, NODES)
    close (file)
  end subroutine
end program
