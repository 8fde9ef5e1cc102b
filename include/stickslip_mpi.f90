! Joins a solver to an MPI communicator. The library links no MPI, so this is compiled with the host.
!
!   call stickslip_set_allreduce(solver, stickslip_mpi_allreduce, context=communicator)
!
! The communicator is an integer (with mpi_f08, comm%MPI_VAL) in a TARGET variable that outlives the solves.
module stickslip_mpi
  use, intrinsic :: iso_c_binding, only: c_double
  use mpi
  use stickslip, only: STICKSLIP_SUM
  implicit none
  private
  public :: stickslip_mpi_allreduce

contains

  subroutine stickslip_mpi_allreduce(context, values, operation, status)
    class(*), intent(inout) :: context
    real(c_double), intent(inout) :: values(:)
    integer, intent(in) :: operation
    integer, intent(out) :: status

    status = MPI_ERR_COMM
    select type (communicator => context)
    type is (integer)
      call MPI_Allreduce(MPI_IN_PLACE, values, size(values), MPI_DOUBLE_PRECISION, &
                         merge(MPI_SUM, MPI_MAX, operation == STICKSLIP_SUM), communicator, status)
    end select
  end subroutine
end module
