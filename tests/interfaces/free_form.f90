! The include file in free form, and in standard Fortran.
program free_form
  implicit none
  include 'stickslip.inc'
  integer(selected_int_kind(18)) :: s
  integer :: status
  call stickslip_create(3, 3, 0, STICKSLIP_BLOCKED, s, status)
  if (status /= STICKSLIP_OK) stop 1
  call stickslip_destroy(s)
end program
