! Joins a solver to an MPI communicator. The library links no MPI, so this is compiled with the host.
!
!   call stickslip_set_allreduce(solver, stickslip_mpi_allreduce, context=communicator)
!
! The communicator is an integer (with mpi_f08, comm%MPI_VAL) in a TARGET variable that outlives the solves.
module stickslip_mpi
  use, intrinsic :: iso_c_binding, only: c_double, c_int32_t, c_int64_t
  use mpi
  use stickslip, only: STICKSLIP_SUM
  implicit none
  private
  public :: stickslip_mpi_allreduce

  ! The integers that MPI was built with, which -fdefault-integer-8 does not widen.
  integer, parameter :: fint = kind(MPI_COMM_WORLD)

contains

  subroutine stickslip_mpi_allreduce(context, values, operation, status)
    class(*), intent(inout) :: context
    real(c_double), intent(inout) :: values(:)
    integer, intent(in) :: operation
    integer, intent(out) :: status
    integer(fint) :: communicator, error

    select type (context)
    type is (integer(c_int32_t))
      communicator = int(context, fint)
    type is (integer(c_int64_t))
      communicator = int(context, fint)
    class default
      status = MPI_ERR_COMM
      return
    end select
    call MPI_Allreduce(MPI_IN_PLACE, values, size(values, kind=fint), MPI_DOUBLE_PRECISION, &
                       merge(MPI_SUM, MPI_MAX, operation == STICKSLIP_SUM), communicator, error)
    status = error
  end subroutine
end module
