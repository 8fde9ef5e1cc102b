C     Joins a solver of the Fortran 77 interface to an MPI communicator.
C     The library links no MPI, so this is compiled with the host.
C     The callback has no context, so all solvers of a process share
C     the communicator that was given last.
      SUBROUTINE STICKSLIP_SET_COMMUNICATOR(SOLVER, COMM, IERR)
      IMPLICIT NONE
      INTEGER(SELECTED_INT_KIND(18)) SOLVER
      INTEGER COMM, IERR, SAVED
      COMMON /STICKSLIP_COMMUNICATOR/ SAVED
      SAVE /STICKSLIP_COMMUNICATOR/
      EXTERNAL STICKSLIP_MPI_REDUCE
      SAVED = COMM
      CALL STICKSLIP_SET_ALLREDUCE(SOLVER, STICKSLIP_MPI_REDUCE, IERR)
      END

      SUBROUTINE STICKSLIP_MPI_REDUCE(N, VALUES, KIND, IERR)
      IMPLICIT NONE
      INCLUDE 'mpif.h'
      INCLUDE 'stickslip.inc'
      INTEGER N, KIND, IERR, SAVED, OP
      DOUBLE PRECISION VALUES(N)
      COMMON /STICKSLIP_COMMUNICATOR/ SAVED
      SAVE /STICKSLIP_COMMUNICATOR/
      OP = MPI_MAX
      IF (KIND .EQ. STICKSLIP_SUM) OP = MPI_SUM
      CALL MPI_ALLREDUCE(MPI_IN_PLACE, VALUES, N, MPI_DOUBLE_PRECISION,
     &                   OP, SAVED, IERR)
      END
