program main
  use stickslip
  implicit none
  type(stickslip_solver) :: solver
  type(stickslip_matrix) :: a
  double precision :: x(2) = 0
  integer :: status

  call stickslip_matrix_from_triplets(a, 2, 2, [1, 2], [1, 2], [2d0, 2d0], status)
  call stickslip_create(solver, 1, 2, status)
  call stickslip_set_coulomb(solver, [0.5d0])
  call stickslip_set_matrix(solver, a)
  call stickslip_solve(solver, [4d0, 6d0], x, status)
  if (status /= STICKSLIP_OK) error stop 1
  print *, 'forces', x
  call stickslip_matrix_destroy(a)
  call stickslip_destroy(solver)
end program
