! A symmetric positive definite matrix in skyline storage, and its Cholesky factor in the same place.
module skyline_storage
  use, intrinsic :: iso_fortran_env, only: dp => real64, int64
  implicit none
  private
  public :: skyline_assemble, skyline_factor, skyline_solve

  ! Entry (i, j), for top(j) <= i <= j, is value(base(j) + i).
  type, public :: skyline
    integer, allocatable :: top(:)
    integer(int64), allocatable :: base(:)
    real(dp), allocatable :: value(:)
  end type

contains

  ! From entries of the upper triangle. Repeats add up.
  subroutine skyline_assemble(k, n, row, column, value)
    type(skyline), intent(out) :: k
    integer, intent(in) :: n, row(:), column(:)
    real(dp), intent(in) :: value(:)
    integer(int64) :: used
    integer :: e, j

    k%top = [(j, j=1, n)]
    do e = 1, size(value)
      k%top(column(e)) = min(k%top(column(e)), row(e))
    end do
    allocate (k%base(n))
    used = 0
    do j = 1, n
      k%base(j) = used + 1 - k%top(j)
      used = k%base(j) + j
    end do
    allocate (k%value(used), source=0.0_dp)
    do e = 1, size(value)
      associate (entry => k%value(k%base(column(e)) + row(e)))
        entry = entry + value(e)
      end associate
    end do
  end subroutine

  ! Separate partial sums, which the compiler may keep in vector registers.
  pure real(dp) function dot(a, b)
    real(dp), intent(in), contiguous :: a(:), b(:)
    real(dp) :: partial(8)
    integer :: i, whole
    whole = size(a) - mod(size(a), 8)
    partial = 0
    do i = 1, whole, 8
      partial = partial + a(i:i + 7)*b(i:i + 7)
    end do
    dot = sum(partial) + dot_product(a(whole + 1:), b(whole + 1:))
  end function

  ! K = U' U, a column at a time.
  subroutine skyline_factor(k)
    type(skyline), intent(inout) :: k
    integer(int64) :: ci, cj
    integer :: i, j, first
    real(dp) :: rest

    do j = 1, size(k%top)
      cj = k%base(j)
      do i = k%top(j), j
        ci = k%base(i)
        first = max(k%top(i), k%top(j))
        rest = k%value(cj + i) - dot(k%value(ci + first:ci + i - 1), k%value(cj + first:cj + i - 1))
        if (i < j) then
          k%value(cj + i) = rest/k%value(ci + i)
        else
          k%value(cj + j) = sqrt(rest)
        end if
      end do
    end do
  end subroutine

  ! Overwrites the right-hand side with the solution.
  subroutine skyline_solve(k, x)
    type(skyline), intent(in) :: k
    real(dp), intent(inout), contiguous :: x(:)
    integer(int64) :: cj
    integer :: j, top

    do j = 1, size(x)
      cj = k%base(j)
      top = k%top(j)
      x(j) = (x(j) - dot(k%value(cj + top:cj + j - 1), x(top:j - 1)))/k%value(cj + j)
    end do
    do j = size(x), 1, -1
      cj = k%base(j)
      top = k%top(j)
      x(j) = x(j)/k%value(cj + j)
      x(top:j - 1) = x(top:j - 1) - x(j)*k%value(cj + top:cj + j - 1)
    end do
  end subroutine
end module
