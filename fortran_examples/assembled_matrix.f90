! A sparse A that the host has assembled: the loaded chord of Kucera et al. Its first half must stay
! above a plane, and its second half inside a tube. Here the unknowns are displacements: the plane
! is a "normal" bound, the tube a Tresca disk, and the first half's u1 are free unknowns.
program assembled_matrix
  use example_host
  implicit none
  integer, parameter :: N = 1024, CONTACTS = N/4, NODES = N/2
  real(dp), parameter :: H = 1.0_dp/(NODES + 1), PI = acos(-1.0_dp)
  type(stickslip_solver) :: solver
  type(stickslip_matrix) :: a
  real(dp) :: t(NODES), b(N), x(N), objective
  integer :: u1(NODES), u2(NODES), i, status, factorizations

  ! Where each node's displacements lie in the blocked layout: all n, all t1, all t2, then the free.
  u1 = [(3*CONTACTS + i, i=1, CONTACTS), (CONTACTS + i, i=1, CONTACTS)]
  u2 = [(i, i=1, CONTACTS), (2*CONTACTS + i, i=1, CONTACTS)]
  t = [(i*H, i=1, NODES)]
  b(u1) = H*36*PI**2*sin(6*PI*t)
  b(u2) = -H*4*PI**2*sin(2*PI*t)

  call stickslip_create(solver, CONTACTS, 3, status, free_unknowns=CONTACTS, layout=STICKSLIP_BLOCKED)
  call insist(solver, status)
  associate (left => [u1(:NODES - 1), u2(:NODES - 1)], right => [u1(2:), u2(2:)])
    call stickslip_matrix_from_triplets(a, N, N, row=[u1, u2, min(left, right)], &
                                        column=[u1, u2, max(left, right)], &
                                        value=[spread(2/H, 1, N), spread(-1/H, 1, N - 2)], &
                                        status=status, part=STICKSLIP_UPPER)
  end associate
  call stickslip_set_matrix(solver, a)
  call stickslip_matrix_destroy(a)
  call stickslip_set_tresca(solver, spread(1.4_dp, 1, CONTACTS))
  call stickslip_solve(solver, b, x, status)
  call insist(solver, status)

  call stickslip_get_real(solver, 'objective', objective)
  call stickslip_get_integer(solver, 'factorizations', factorizations)
  print '(a, f0.7, a, i0)', 'Objective: ', objective, ', factorizations ', factorizations
  call stickslip_destroy(solver)
end program
