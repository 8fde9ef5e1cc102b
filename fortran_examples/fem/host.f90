! What each example's host code does around the library's calls.
module example_host
  use, intrinsic :: iso_fortran_env, only: error_unit
  use brick_mesh
  use elastic_body
  use stickslip
  implicit none
  private :: error_unit

contains

  ! Ends the program with the library's message unless the status is STICKSLIP_OK.
  subroutine insist(solver, status)
    type(stickslip_solver), intent(in) :: solver
    integer, intent(in) :: status
    if (status == STICKSLIP_OK) return
    write (error_unit, '(3a)') stickslip_status_name(status), ': ', stickslip_last_error(solver)
    stop 1
  end subroutine

  ! A 3D handle in the interleaved layout, with the same Coulomb coefficient everywhere.
  type(stickslip_solver) function coulomb_solver(contacts, mu) result(solver)
    integer, intent(in) :: contacts
    real(dp), intent(in) :: mu
    integer :: status
    call stickslip_create(solver, contacts, 3, status)
    call insist(solver, status)
    call stickslip_set_coulomb(solver, spread(mu, 1, contacts))
  end function

  ! The library's copy of a matrix.
  subroutine copy_matrix(entries, part, matrix)
    type(triplets), intent(in) :: entries
    integer, intent(in) :: part
    type(stickslip_matrix), intent(out) :: matrix
    integer :: status
    call stickslip_matrix_from_triplets(matrix, entries%rows, entries%columns, entries%row, &
                                        entries%column, entries%value, status, part=part)
    if (status == STICKSLIP_OK) return
    write (error_unit, '(a)') stickslip_last_error(matrix)
    stop 1
  end subroutine

  ! One line: the sums of the forces, the contacts' states, and the products spent.
  subroutine print_summary(solver, title, x)
    type(stickslip_solver), intent(in) :: solver
    character(len=*), intent(in) :: title
    real(dp), intent(in) :: x(:)
    character(len=*), parameter :: NAMES(4) = [character(len=8) :: 'open', 'stick', 'slip', 'products']
    integer :: counts(4), i
    do i = 1, 4
      call stickslip_get_integer(solver, trim(NAMES(i)), counts(i))
    end do
    print '(2a, 3es15.7, a, 4(", ", a, 1x, i0))', title, ': force', (sum(x(i::3)), i=1, 3), ' N', &
      (trim(NAMES(i)), counts(i), i=1, 4)
  end subroutine
end module
