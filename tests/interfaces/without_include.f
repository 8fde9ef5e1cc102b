C     Must not link: nothing would tell the width of these integers.
      PROGRAM BARE
      IMPLICIT NONE
      INTEGER*8 S
      INTEGER IERR
      CALL STICKSLIP_CREATE(3, 3, 0, 0, S, IERR)
      END
