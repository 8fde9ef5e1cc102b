! The Fortran 2008 interface of stickslip. Compile this file with your program's flags, and link
! with -lstickslip. docs/fortran.md describes it; stickslip.h says what each argument means.
!
! Each procedure has the name of its C function. Arrays carry their sizes, which are checked.
! A setter that fails while its optional `status` is absent makes the next solve fail with its
! message, so no error is lost and none stops the program.
!
! Every procedure that can be active during a callback is recursive, and no function has a result
! of deferred length, which gfortran keeps in static storage: both matter to OpenMP hosts.
module stickslip
  use, intrinsic :: iso_c_binding, only: c_associated, c_char, c_double, c_f_pointer, c_funloc, &
    c_funptr, c_int32_t, c_int64_t, c_loc, c_null_char, c_null_funptr, c_null_ptr, c_ptr, c_size_t
  implicit none
  private

  public :: stickslip_version, stickslip_status_name, stickslip_last_error
  public :: stickslip_create, stickslip_destroy
  public :: stickslip_set_operator, stickslip_set_matrix, stickslip_forget_operator
  public :: stickslip_check_operator
  public :: stickslip_set_lower_bounds, stickslip_set_tresca, stickslip_set_coulomb
  public :: stickslip_set_orthotropic_tresca, stickslip_set_orthotropic_coulomb
  public :: stickslip_set_equalities
  public :: stickslip_set_real, stickslip_set_integer, stickslip_set_string
  public :: stickslip_set_monitor, stickslip_set_log, stickslip_set_allreduce
  public :: stickslip_solve, stickslip_begin, stickslip_advance, stickslip_abandon
  public :: stickslip_get_real, stickslip_get_integer, stickslip_get_reals, stickslip_get_states
  public :: stickslip_matrix_from_csr, stickslip_matrix_from_triplets, stickslip_matrix_destroy
  public :: stickslip_set_model, stickslip_set_model_matrix, stickslip_set_rigid_modes
  public :: stickslip_set_rigid_modes_matrix, stickslip_set_bodies, stickslip_solve_model
  public :: stickslip_set_springs, stickslip_set_compliance, stickslip_change_contacts
  public :: stickslip_get_nodal_forces, stickslip_get_law_residual
  public :: stickslip_set_nodes, stickslip_set_node_map, stickslip_set_pair
  public :: stickslip_set_friction_law, stickslip_add_point, stickslip_update_points
  public :: stickslip_add_springs, stickslip_solve_points, stickslip_solve_points_matrix
  public :: stickslip_accept_step, stickslip_reject_step, stickslip_get_point
  public :: stickslip_set_point_state, stickslip_friction_fn, stickslip_add_entry_fn
  public :: stickslip_matvec_fn, stickslip_diagonal_fn, stickslip_stiffness_solve_fn
  public :: stickslip_monitor_fn, stickslip_log_fn, stickslip_allreduce_fn

  integer, parameter, public :: STICKSLIP_OK = 0
  integer, parameter, public :: STICKSLIP_PRODUCT_LIMIT = 1
  integer, parameter, public :: STICKSLIP_STALLED = 2
  integer, parameter, public :: STICKSLIP_STOPPED = 3
  integer, parameter, public :: STICKSLIP_INEXACT_PRODUCT = 4
  integer, parameter, public :: STICKSLIP_PAPER_RULE = 5
  integer, parameter, public :: STICKSLIP_INVALID_ARGUMENT = -1
  integer, parameter, public :: STICKSLIP_INVALID_STATE = -2
  integer, parameter, public :: STICKSLIP_CALLBACK_FAILED = -3
  integer, parameter, public :: STICKSLIP_BAD_OPERATOR = -4
  integer, parameter, public :: STICKSLIP_NO_SOLUTION = -5
  integer, parameter, public :: STICKSLIP_OUT_OF_MEMORY = -6
  integer, parameter, public :: STICKSLIP_UNSUPPORTED = -7
  integer, parameter, public :: STICKSLIP_OTHER_RANK_FAILED = -8
  integer, parameter, public :: STICKSLIP_INTERNAL_ERROR = -9
  integer, parameter, public :: STICKSLIP_INTERLEAVED = 0
  integer, parameter, public :: STICKSLIP_BLOCKED = 1
  integer, parameter, public :: STICKSLIP_FULL = 0
  integer, parameter, public :: STICKSLIP_UPPER = 1
  integer, parameter, public :: STICKSLIP_LOWER = 2
  integer, parameter, public :: STICKSLIP_OPEN = 0
  integer, parameter, public :: STICKSLIP_STICK = 1
  integer, parameter, public :: STICKSLIP_SLIP = 2
  integer, parameter, public :: STICKSLIP_DONE = 0
  integer, parameter, public :: STICKSLIP_MULTIPLY = 1
  integer, parameter, public :: STICKSLIP_SUM = 0
  integer, parameter, public :: STICKSLIP_MAX = 1

  integer, parameter :: FAULT_LENGTH = 1100

  ! What a setter changes. Without that part the problem is another one, so its failure lasts.
  integer, parameter :: OTHER = 0, THE_OPERATOR = 1, THE_BOUNDS = 2, THE_FRICTION = 3, &
                        THE_EQUALITIES = 4, THE_MODES = 5, THE_BODIES = 6, THE_SPRINGS = 7, &
                        THE_COMPLIANCE = 8, THE_CONTACTS = 9, SUBJECTS = 9
  integer, parameter :: REPORT_LENGTH = 4096

  ! The callbacks. Each sets `status` to 0, or to anything else to end the solve.
  abstract interface
    subroutine stickslip_matvec_fn(context, x, y, status)
      import :: c_double
      implicit none
      class(*), intent(inout) :: context
      real(c_double), intent(in) :: x(:)
      real(c_double), intent(out) :: y(:)
      integer, intent(out) :: status
    end subroutine

    subroutine stickslip_diagonal_fn(context, diagonal, status)
      import :: c_double
      implicit none
      class(*), intent(inout) :: context
      real(c_double), intent(out) :: diagonal(:)
      integer, intent(out) :: status
    end subroutine

    subroutine stickslip_stiffness_solve_fn(context, load, displacement, status)
      import :: c_double
      implicit none
      class(*), intent(inout) :: context
      real(c_double), intent(in) :: load(:)
      real(c_double), intent(out) :: displacement(:)
      integer, intent(out) :: status
    end subroutine

    subroutine stickslip_monitor_fn(context, iteration, products, residual, status)
      import :: c_double
      implicit none
      class(*), intent(inout) :: context
      integer, intent(in) :: iteration, products
      real(c_double), intent(in) :: residual
      integer, intent(out) :: status
    end subroutine

    subroutine stickslip_log_fn(context, line)
      implicit none
      class(*), intent(inout) :: context
      character(len=*), intent(in) :: line
    end subroutine

    subroutine stickslip_allreduce_fn(context, values, operation, status)
      import :: c_double
      implicit none
      class(*), intent(inout) :: context
      real(c_double), intent(inout) :: values(:)
      integer, intent(in) :: operation
      integer, intent(out) :: status
    end subroutine

    subroutine stickslip_friction_fn(context, pair, key, pressure, slip, total_slip, mu, status)
      import :: c_double
      implicit none
      class(*), intent(inout) :: context
      integer, intent(in) :: pair, key
      real(c_double), intent(in) :: pressure, slip, total_slip
      real(c_double), intent(inout) :: mu
      integer, intent(out) :: status
    end subroutine

    subroutine stickslip_add_entry_fn(context, row, column, value, status)
      import :: c_double
      implicit none
      class(*), intent(inout) :: context
      integer, intent(in) :: row, column
      real(c_double), intent(in) :: value
      integer, intent(out) :: status
    end subroutine
  end interface

  type :: callback_set
    procedure(stickslip_friction_fn), pointer, nopass :: friction => null()
    procedure(stickslip_add_entry_fn), pointer, nopass :: add_entry => null()
    class(*), pointer :: friction_context => null()
    class(*), pointer :: entry_context => null()
    procedure(stickslip_matvec_fn), pointer, nopass :: matvec => null()
    procedure(stickslip_diagonal_fn), pointer, nopass :: diagonal => null()
    procedure(stickslip_stiffness_solve_fn), pointer, nopass :: stiffness_solve => null()
    procedure(stickslip_monitor_fn), pointer, nopass :: monitor => null()
    procedure(stickslip_log_fn), pointer, nopass :: log => null()
    procedure(stickslip_allreduce_fn), pointer, nopass :: allreduce => null()
    class(*), pointer :: operator_context => null()
    class(*), pointer :: monitor_context => null()
    class(*), pointer :: log_context => null()
    class(*), pointer :: allreduce_context => null()
  end type

  ! On the heap, since the library holds its address as the context of every callback.
  type :: solver_state
    type(callback_set) :: callbacks
    integer :: no_context = 0
    ! Here, so that every copy of the handle sees a new list of contacts.
    integer(c_int64_t) :: contacts = 0, unknowns = 0, dimension = 0, dofs = -1
    integer(c_int64_t) :: motions = -1, node_dofs = -1  ! Negative until the nodes are set.
    logical :: in_callback = .false.
    logical :: destroyed = .false.
    character(len=FAULT_LENGTH) :: fault = ''  ! This module's message, where it is the latest.
    ! By subject, the failure of a call that had no status.
    integer :: unreported_status(0:SUBJECTS) = STICKSLIP_OK
    character(len=FAULT_LENGTH) :: unreported_fault(0:SUBJECTS) = ''
    integer :: subject = OTHER
  end type

  ! A handle: copies name the same solver. Procedures take it by value, so that a callback may
  ! destroy the original.
  type, public :: stickslip_solver
    private
    type(c_ptr) :: handle = c_null_ptr
    type(solver_state), pointer :: state => null()
  end type

  type, public :: stickslip_matrix
    private
    type(c_ptr) :: handle = c_null_ptr
    integer(c_int64_t) :: rows = 0, columns = 0
    character(len=:), allocatable :: fault
  end type

  interface stickslip_last_error
    module procedure solver_error, matrix_error
  end interface
  interface stickslip_set_integer
    module procedure set_integer32, set_integer64
  end interface
  interface stickslip_get_integer
    module procedure get_integer32, get_integer64
  end interface
  interface stickslip_change_contacts
    module procedure change_contacts32, change_contacts64
  end interface
  interface stickslip_set_bodies
    module procedure set_bodies32, set_bodies64
  end interface
  interface stickslip_matrix_from_csr
    module procedure from_csr32, from_csr64
  end interface
  interface stickslip_matrix_from_triplets
    module procedure from_triplets32, from_triplets64
  end interface

  interface
    pure type(c_ptr) function c_version() bind(c, name='stickslip_version')
      import
      implicit none
    end function

    pure type(c_ptr) function c_status_name(status) bind(c, name='stickslip_status_name')
      import
      implicit none
      integer(c_int32_t), value, intent(in) :: status
    end function

    pure type(c_ptr) function c_last_error(solver) bind(c, name='stickslip_last_error')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver
    end function

    integer(c_int32_t) function c_create(contacts, dimension, free_unknowns, layout, solver) &
        bind(c, name='stickslip_create')
      import
      implicit none
      integer(c_int64_t), value, intent(in) :: contacts, free_unknowns
      integer(c_int32_t), value, intent(in) :: dimension, layout
      type(c_ptr), intent(out) :: solver
    end function

    subroutine c_destroy(solver) bind(c, name='stickslip_destroy')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver
    end subroutine

    integer(c_int32_t) function c_set_operator(solver, matvec, diagonal, context) &
        bind(c, name='stickslip_set_operator')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, context
      type(c_funptr), value, intent(in) :: matvec, diagonal
    end function

    integer(c_int32_t) function c_set_matrix(solver, a) bind(c, name='stickslip_set_matrix')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, a
    end function

    integer(c_int32_t) function c_forget_operator(solver) bind(c, name='stickslip_forget_operator')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver
    end function

    integer(c_int32_t) function c_check_operator(solver, report, capacity) &
        bind(c, name='stickslip_check_operator')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, report
      integer(c_int64_t), value, intent(in) :: capacity
    end function

    integer(c_int32_t) function c_set_lower_bounds(solver, lower) &
        bind(c, name='stickslip_set_lower_bounds')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, lower
    end function

    integer(c_int32_t) function c_set_tresca(solver, slip_bound) &
        bind(c, name='stickslip_set_tresca')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, slip_bound
    end function

    integer(c_int32_t) function c_set_coulomb(solver, mu, cohesion) &
        bind(c, name='stickslip_set_coulomb')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, mu, cohesion
    end function

    integer(c_int32_t) function c_set_orthotropic_tresca(solver, slip_bound_1, slip_bound_2) &
        bind(c, name='stickslip_set_orthotropic_tresca')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, slip_bound_1, slip_bound_2
    end function

    integer(c_int32_t) function c_set_orthotropic_coulomb(solver, mu_1, mu_2) &
        bind(c, name='stickslip_set_orthotropic_coulomb')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, mu_1, mu_2
    end function

    integer(c_int32_t) function c_set_equalities(solver, g, e) &
        bind(c, name='stickslip_set_equalities')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, g, e
    end function

    integer(c_int32_t) function c_set_real(solver, name, value) bind(c, name='stickslip_set_real')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), value, intent(in) :: value
    end function

    integer(c_int32_t) function c_set_integer(solver, name, value) &
        bind(c, name='stickslip_set_integer')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value, intent(in) :: value
    end function

    integer(c_int32_t) function c_set_string(solver, name, value) &
        bind(c, name='stickslip_set_string')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver
      character(kind=c_char), intent(in) :: name(*), value(*)
    end function

    integer(c_int32_t) function c_set_monitor(solver, monitor, context) &
        bind(c, name='stickslip_set_monitor')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, context
      type(c_funptr), value, intent(in) :: monitor
    end function

    integer(c_int32_t) function c_set_log(solver, log, context) bind(c, name='stickslip_set_log')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, context
      type(c_funptr), value, intent(in) :: log
    end function

    integer(c_int32_t) function c_set_allreduce(solver, allreduce, context) &
        bind(c, name='stickslip_set_allreduce')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, context
      type(c_funptr), value, intent(in) :: allreduce
    end function

    integer(c_int32_t) function c_solve(solver, b, x) bind(c, name='stickslip_solve')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, b, x
    end function

    integer(c_int32_t) function c_begin(solver, b, x, diagonal) bind(c, name='stickslip_begin')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, b, x, diagonal
    end function

    integer(c_int32_t) function c_advance(solver, v, av, x, request) &
        bind(c, name='stickslip_advance')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, v, av, x, request
    end function

    integer(c_int32_t) function c_abandon(solver) bind(c, name='stickslip_abandon')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver
    end function

    integer(c_int32_t) function c_get_real(solver, name, value) bind(c, name='stickslip_get_real')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(inout) :: value
    end function

    integer(c_int32_t) function c_get_integer(solver, name, value) &
        bind(c, name='stickslip_get_integer')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), intent(inout) :: value
    end function

    integer(c_int32_t) function c_get_reals(solver, name, count, values) &
        bind(c, name='stickslip_get_reals')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, values
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value, intent(in) :: count
    end function

    integer(c_int32_t) function c_get_states(solver, states) bind(c, name='stickslip_get_states')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, states
    end function

    integer(c_int32_t) function c_matrix_from_csr32(rows, columns, row_start, column, value, &
        index_base, part, matrix) bind(c, name='stickslip_matrix_from_csr32')
      import
      implicit none
      integer(c_int64_t), value, intent(in) :: rows, columns
      type(c_ptr), value, intent(in) :: row_start, column, value
      integer(c_int32_t), value, intent(in) :: index_base, part
      type(c_ptr), intent(out) :: matrix
    end function

    integer(c_int32_t) function c_matrix_from_csr64(rows, columns, row_start, column, value, &
        index_base, part, matrix) bind(c, name='stickslip_matrix_from_csr64')
      import
      implicit none
      integer(c_int64_t), value, intent(in) :: rows, columns
      type(c_ptr), value, intent(in) :: row_start, column, value
      integer(c_int32_t), value, intent(in) :: index_base, part
      type(c_ptr), intent(out) :: matrix
    end function

    integer(c_int32_t) function c_matrix_from_triplets32(rows, columns, entries, row, column, &
        value, index_base, part, matrix) bind(c, name='stickslip_matrix_from_triplets32')
      import
      implicit none
      integer(c_int64_t), value, intent(in) :: rows, columns, entries
      type(c_ptr), value, intent(in) :: row, column, value
      integer(c_int32_t), value, intent(in) :: index_base, part
      type(c_ptr), intent(out) :: matrix
    end function

    integer(c_int32_t) function c_matrix_from_triplets64(rows, columns, entries, row, column, &
        value, index_base, part, matrix) bind(c, name='stickslip_matrix_from_triplets64')
      import
      implicit none
      integer(c_int64_t), value, intent(in) :: rows, columns, entries
      type(c_ptr), value, intent(in) :: row, column, value
      integer(c_int32_t), value, intent(in) :: index_base, part
      type(c_ptr), intent(out) :: matrix
    end function

    subroutine c_matrix_destroy(matrix) bind(c, name='stickslip_matrix_destroy')
      import
      implicit none
      type(c_ptr), value, intent(in) :: matrix
    end subroutine

    integer(c_int32_t) function c_set_model(solver, b, stiffness_diagonal, stiffness_solve, &
        context) bind(c, name='stickslip_set_model')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, b, stiffness_diagonal, context
      type(c_funptr), value, intent(in) :: stiffness_solve
    end function

    integer(c_int32_t) function c_set_nodes(solver, nodes, dofs, equations) &
        bind(c, name='stickslip_set_nodes')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, equations
      integer(c_int64_t), value, intent(in) :: nodes, dofs
    end function

    integer(c_int32_t) function c_set_node_map(solver, map) &
        bind(c, name='stickslip_set_node_map')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, map
    end function

    integer(c_int32_t) function c_set_pair(solver, pair, name, count, values) &
        bind(c, name='stickslip_set_pair')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, values
      integer(c_int64_t), value, intent(in) :: pair, count
      character(kind=c_char), intent(in) :: name(*)
    end function

    integer(c_int32_t) function c_set_friction_law(solver, friction, context) &
        bind(c, name='stickslip_set_friction_law')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, context
      type(c_funptr), value, intent(in) :: friction
    end function

    integer(c_int32_t) function c_add_point(solver, key, pair, count, nodes, weights, normal, &
        gap, area, obstacle_motion) &
        bind(c, name='stickslip_add_point')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, nodes, weights, normal, obstacle_motion
      integer(c_int64_t), value, intent(in) :: key, pair, count
      real(c_double), value, intent(in) :: gap, area
    end function

    integer(c_int32_t) function c_update_points(solver, motion, stiffness_diagonal, residual, &
        law_residual) &
        bind(c, name='stickslip_update_points')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, motion, stiffness_diagonal, residual
      real(c_double), intent(inout) :: law_residual
    end function

    integer(c_int32_t) function c_add_springs(solver, kind, add, context) &
        bind(c, name='stickslip_add_springs')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, context
      type(c_funptr), value, intent(in) :: add
      character(kind=c_char), intent(in) :: kind(*)
    end function

    integer(c_int32_t) function c_solve_points(solver, stiffness_solve, context, residual, &
        correction) &
        bind(c, name='stickslip_solve_points')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, context, residual, correction
      type(c_funptr), value, intent(in) :: stiffness_solve
    end function

    integer(c_int32_t) function c_solve_points_matrix(solver, k, residual, correction) &
        bind(c, name='stickslip_solve_points_matrix')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, k, residual, correction
    end function

    integer(c_int32_t) function c_accept_step(solver) &
        bind(c, name='stickslip_accept_step')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver
    end function

    integer(c_int32_t) function c_reject_step(solver) &
        bind(c, name='stickslip_reject_step')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver
    end function

    integer(c_int32_t) function c_get_point(solver, key, name, count, values) &
        bind(c, name='stickslip_get_point')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, values
      integer(c_int64_t), value, intent(in) :: key, count
      character(kind=c_char), intent(in) :: name(*)
    end function

    integer(c_int32_t) function c_set_point_state(solver, count, state) &
        bind(c, name='stickslip_set_point_state')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, state
      integer(c_int64_t), value, intent(in) :: count
    end function

    integer(c_int32_t) function c_set_model_matrix(solver, b, k) &
        bind(c, name='stickslip_set_model_matrix')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, b, k
    end function

    integer(c_int32_t) function c_set_rigid_modes(solver, dofs, count, modes) &
        bind(c, name='stickslip_set_rigid_modes')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, modes
      integer(c_int64_t), value, intent(in) :: dofs, count
    end function

    integer(c_int32_t) function c_solve_model(solver, f, h, x, u) &
        bind(c, name='stickslip_solve_model')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, f, h, x, u
    end function

    integer(c_int32_t) function c_set_rigid_modes_matrix(solver, modes) &
        bind(c, name='stickslip_set_rigid_modes_matrix')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, modes
    end function

    integer(c_int32_t) function c_set_bodies(solver, dofs, body) &
        bind(c, name='stickslip_set_bodies')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, body
      integer(c_int64_t), value, intent(in) :: dofs
    end function

    integer(c_int32_t) function c_set_springs(solver, stiffness) &
        bind(c, name='stickslip_set_springs')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, stiffness
    end function

    integer(c_int32_t) function c_set_compliance(solver, compliance) &
        bind(c, name='stickslip_set_compliance')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, compliance
    end function

    integer(c_int32_t) function c_change_contacts(solver, contacts, previous) &
        bind(c, name='stickslip_change_contacts')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, previous
      integer(c_int64_t), value, intent(in) :: contacts
    end function

    integer(c_int32_t) function c_get_nodal_forces(solver, x, forces) &
        bind(c, name='stickslip_get_nodal_forces')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, x, forces
    end function

    integer(c_int32_t) function c_get_law_residual(solver, x, h, residual) &
        bind(c, name='stickslip_get_law_residual')
      import
      implicit none
      type(c_ptr), value, intent(in) :: solver, x, h
      real(c_double), intent(inout) :: residual
    end function

    pure integer(c_size_t) function c_strlen(text) bind(c, name='strlen')
      import
      implicit none
      type(c_ptr), value, intent(in) :: text
    end function
  end interface

contains

  ! ---- Messages

  function stickslip_version() result(text)
    character(len=c_strlen(c_version())) :: text
    call copy_string(c_version(), text)
  end function

  pure integer(c_int32_t) function narrow(number)
    integer, intent(in) :: number
    integer(c_int64_t), parameter :: limit = huge(0_c_int32_t)
    ! Saturates, so that a wild 8-byte integer cannot wrap into a valid one.
    narrow = int(max(-limit, min(limit, int(number, c_int64_t))), c_int32_t)
  end function

  function stickslip_status_name(status) result(text)
    integer, intent(in) :: status
    character(len=c_strlen(c_status_name(narrow(status)))) :: text
    call copy_string(c_status_name(narrow(status)), text)
  end function

  pure integer function solver_error_length(solver) result(length)
    type(stickslip_solver), intent(in) :: solver
    length = 0
    if (associated(solver%state)) length = len_trim(solver%state%fault)
    if (length == 0) length = int(c_strlen(c_last_error(solver%handle)))
  end function

  function solver_error(solver) result(text)
    type(stickslip_solver), intent(in) :: solver
    character(len=solver_error_length(solver)) :: text
    call copy_string(c_last_error(solver%handle), text)
    if (.not. associated(solver%state)) return
    if (solver%state%fault /= '') text = solver%state%fault
  end function

  pure integer function matrix_error_length(matrix) result(length)
    type(stickslip_matrix), intent(in) :: matrix
    length = 0
    if (allocated(matrix%fault)) length = len(matrix%fault)
  end function

  function matrix_error(matrix) result(text)
    type(stickslip_matrix), intent(in) :: matrix
    character(len=matrix_error_length(matrix)) :: text
    text = ''
    if (allocated(matrix%fault)) text = matrix%fault
  end function

  ! ---- The solver's life

  recursive subroutine stickslip_create(solver, contacts, dimension, status, free_unknowns, layout)
    type(stickslip_solver), intent(out) :: solver
    integer, intent(in) :: contacts, dimension
    integer, intent(out) :: status
    integer, intent(in), optional :: free_unknowns, layout
    integer(c_int64_t) :: free
    integer :: allocation

    free = given_or(free_unknowns, 0)
    status = c_create(int(contacts, c_int64_t), narrow(dimension), free, &
                      narrow(given_or(layout, STICKSLIP_INTERLEAVED)), solver%handle)
    if (status /= STICKSLIP_OK) return
    allocate (solver%state, stat=allocation)
    if (allocation /= 0) then
      call stickslip_destroy(solver)
      status = STICKSLIP_OUT_OF_MEMORY
      return
    end if
    solver%state%dimension = dimension
    solver%state%unknowns = free
    call resize(solver%state, contacts)
    call set_integer64(solver, 'index_base', 1_c_int64_t, status)
  end subroutine

  recursive subroutine stickslip_destroy(solver)
    type(stickslip_solver), intent(inout) :: solver
    call c_destroy(solver%handle)
    if (associated(solver%state)) then
      solver%state%destroyed = .true.
      if (.not. solver%state%in_callback) deallocate (solver%state)
    end if
    solver = stickslip_solver()
  end subroutine

  ! ---- The operator

  recursive subroutine stickslip_set_operator(solver, matvec, diagonal, context, status)
    type(stickslip_solver), value :: solver
    procedure(stickslip_matvec_fn) :: matvec
    procedure(stickslip_diagonal_fn), optional :: diagonal
    class(*), target, optional :: context
    integer, intent(out), optional :: status
    type(c_funptr) :: relay
    integer(c_int32_t) :: code

    call begin_setter(solver, THE_OPERATOR)
    relay = c_null_funptr
    if (present(diagonal)) relay = c_funloc(relay_diagonal)
    code = c_set_operator(solver%handle, c_funloc(relay_matvec), relay, state_address(solver))
    if (code == STICKSLIP_OK) then
      solver%state%callbacks%matvec => matvec
      if (present(diagonal)) solver%state%callbacks%diagonal => diagonal
      call point_at(solver%state%callbacks%operator_context, solver, context)
    end if
    call finish(solver, code, status)
  end subroutine

  recursive subroutine stickslip_set_matrix(solver, a, status)
    type(stickslip_solver), value :: solver
    type(stickslip_matrix), intent(in) :: a
    integer, intent(out), optional :: status
    call begin_setter(solver, THE_OPERATOR)
    call finish(solver, c_set_matrix(solver%handle, a%handle), status)
  end subroutine

  recursive subroutine stickslip_forget_operator(solver, status)
    type(stickslip_solver), value :: solver
    integer, intent(out), optional :: status
    call finish(solver, c_forget_operator(solver%handle), status)
  end subroutine

  recursive subroutine stickslip_check_operator(solver, status, report)
    type(stickslip_solver), value :: solver
    integer, intent(out) :: status
    character(len=:), allocatable, intent(out), optional :: report
    character(kind=c_char), target :: buffer(REPORT_LENGTH)
    type(c_ptr) :: text
    integer(c_int32_t) :: code

    buffer(1) = c_null_char
    ! Given c_loc(buffer) as an argument, gfortran 12 passes a stray length of 1 along with it.
    text = c_loc(buffer)
    code = c_check_operator(solver%handle, text, size(buffer, kind=c_int64_t))
    call finish(solver, code, status)
    if (.not. present(report)) return
    allocate (character(len=c_strlen(text)) :: report)
    call copy_string(text, report)
  end subroutine

  ! ---- Contact laws and equalities

  recursive subroutine stickslip_set_lower_bounds(solver, lower, status)
    type(stickslip_solver), value :: solver
    real(c_double), intent(in), contiguous, target :: lower(:)
    integer, intent(out), optional :: status
    call begin_setter(solver, THE_BOUNDS)
    if (misfit(solver, 'lower', lower, contacts_of(solver), status)) return
    call finish(solver, c_set_lower_bounds(solver%handle, address(lower)), status)
  end subroutine

  recursive subroutine stickslip_set_tresca(solver, slip_bound, status)
    type(stickslip_solver), value :: solver
    real(c_double), intent(in), contiguous, target :: slip_bound(:)
    integer, intent(out), optional :: status
    call begin_setter(solver, THE_FRICTION)
    if (misfit(solver, 'slip_bound', slip_bound, contacts_of(solver), status)) return
    call finish(solver, c_set_tresca(solver%handle, address(slip_bound)), status)
  end subroutine

  recursive subroutine stickslip_set_coulomb(solver, mu, cohesion, status)
    type(stickslip_solver), value :: solver
    real(c_double), intent(in), contiguous, target :: mu(:)
    real(c_double), intent(in), contiguous, target, optional :: cohesion(:)
    integer, intent(out), optional :: status
    call begin_setter(solver, THE_FRICTION)
    if (misfit(solver, 'mu', mu, contacts_of(solver), status)) return
    if (misfit(solver, 'cohesion', cohesion, contacts_of(solver), status)) return
    call finish(solver, c_set_coulomb(solver%handle, address(mu), address(cohesion)), status)
  end subroutine

  recursive subroutine stickslip_set_orthotropic_tresca(solver, slip_bound_1, slip_bound_2, status)
    type(stickslip_solver), value :: solver
    real(c_double), intent(in), contiguous, target :: slip_bound_1(:), slip_bound_2(:)
    integer, intent(out), optional :: status
    call begin_setter(solver, THE_FRICTION)
    if (misfit(solver, 'slip_bound_1', slip_bound_1, contacts_of(solver), status)) return
    if (misfit(solver, 'slip_bound_2', slip_bound_2, contacts_of(solver), status)) return
    call finish(solver, c_set_orthotropic_tresca(solver%handle, address(slip_bound_1), &
                                                 address(slip_bound_2)), status)
  end subroutine

  recursive subroutine stickslip_set_orthotropic_coulomb(solver, mu_1, mu_2, status)
    type(stickslip_solver), value :: solver
    real(c_double), intent(in), contiguous, target :: mu_1(:), mu_2(:)
    integer, intent(out), optional :: status
    call begin_setter(solver, THE_FRICTION)
    if (misfit(solver, 'mu_1', mu_1, contacts_of(solver), status)) return
    if (misfit(solver, 'mu_2', mu_2, contacts_of(solver), status)) return
    call finish(solver, c_set_orthotropic_coulomb(solver%handle, address(mu_1), address(mu_2)), &
                status)
  end subroutine

  ! Without g, removes the equalities.
  recursive subroutine stickslip_set_equalities(solver, g, e, status)
    type(stickslip_solver), value :: solver
    type(stickslip_matrix), intent(in), optional :: g
    real(c_double), intent(in), contiguous, target, optional :: e(:)
    integer, intent(out), optional :: status

    call begin_setter(solver, THE_EQUALITIES)
    if (.not. present(g)) then
      call finish(solver, c_set_equalities(solver%handle, c_null_ptr, c_null_ptr), status)
    else if (.not. c_associated(g%handle)) then
      call refuse(solver, 'invalid argument: g has not been created', status)
    else if (.not. misfit(solver, 'e', e, g%rows, status)) then
      call finish(solver, c_set_equalities(solver%handle, g%handle, address(e)), status)
    end if
  end subroutine

  ! ---- Options and observers

  recursive subroutine stickslip_set_real(solver, name, value, status)
    type(stickslip_solver), value :: solver
    character(len=*), intent(in) :: name
    real(c_double), intent(in) :: value
    integer, intent(out), optional :: status
    call finish(solver, c_set_real(solver%handle, trim(name)//c_null_char, value), status)
  end subroutine

  recursive subroutine set_integer64(solver, name, value, status)
    type(stickslip_solver), value :: solver
    character(len=*), intent(in) :: name
    integer(c_int64_t), intent(in) :: value
    integer, intent(out), optional :: status
    call finish(solver, c_set_integer(solver%handle, trim(name)//c_null_char, value), status)
  end subroutine

  recursive subroutine set_integer32(solver, name, value, status)
    type(stickslip_solver), value :: solver
    character(len=*), intent(in) :: name
    integer(c_int32_t), intent(in) :: value
    integer, intent(out), optional :: status
    call set_integer64(solver, name, int(value, c_int64_t), status)
  end subroutine

  recursive subroutine stickslip_set_string(solver, name, value, status)
    type(stickslip_solver), value :: solver
    character(len=*), intent(in) :: name, value
    integer, intent(out), optional :: status
    call finish(solver, c_set_string(solver%handle, trim(name)//c_null_char, &
                                     trim(value)//c_null_char), status)
  end subroutine

  ! Each of these three removes its callback when called without one.
  recursive subroutine stickslip_set_monitor(solver, monitor, context, status)
    type(stickslip_solver), value :: solver
    procedure(stickslip_monitor_fn), optional :: monitor
    class(*), target, optional :: context
    integer, intent(out), optional :: status
    type(c_funptr) :: relay
    integer(c_int32_t) :: code

    relay = c_null_funptr
    if (present(monitor)) relay = c_funloc(relay_monitor)
    code = c_set_monitor(solver%handle, relay, state_address(solver))
    if (code == STICKSLIP_OK .and. present(monitor)) then
      solver%state%callbacks%monitor => monitor
      call point_at(solver%state%callbacks%monitor_context, solver, context)
    end if
    call finish(solver, code, status)
  end subroutine

  recursive subroutine stickslip_set_log(solver, log, context, status)
    type(stickslip_solver), value :: solver
    procedure(stickslip_log_fn), optional :: log
    class(*), target, optional :: context
    integer, intent(out), optional :: status
    type(c_funptr) :: relay
    integer(c_int32_t) :: code

    relay = c_null_funptr
    if (present(log)) relay = c_funloc(relay_log)
    code = c_set_log(solver%handle, relay, state_address(solver))
    if (code == STICKSLIP_OK .and. present(log)) then
      solver%state%callbacks%log => log
      call point_at(solver%state%callbacks%log_context, solver, context)
    end if
    call finish(solver, code, status)
  end subroutine

  recursive subroutine stickslip_set_allreduce(solver, allreduce, context, status)
    type(stickslip_solver), value :: solver
    procedure(stickslip_allreduce_fn), optional :: allreduce
    class(*), target, optional :: context
    integer, intent(out), optional :: status
    type(c_funptr) :: relay
    integer(c_int32_t) :: code

    relay = c_null_funptr
    if (present(allreduce)) relay = c_funloc(relay_allreduce)
    code = c_set_allreduce(solver%handle, relay, state_address(solver))
    if (code == STICKSLIP_OK .and. present(allreduce)) then
      solver%state%callbacks%allreduce => allreduce
      call point_at(solver%state%callbacks%allreduce_context, solver, context)
    end if
    call finish(solver, code, status)
  end subroutine

  ! ---- Solving. A call that this module refuses still goes to the library, without its arrays,
  ! so that the other ranks of a distributed solve are not left waiting.

  recursive subroutine stickslip_solve(solver, b, x, status)
    type(stickslip_solver), value :: solver
    real(c_double), intent(in), contiguous, target :: b(:)
    real(c_double), intent(inout), contiguous, target :: x(:)
    integer, intent(out) :: status
    character(len=FAULT_LENGTH) :: fault

    call take_unreported(solver, fault, status)
    call expect(fault, 'b', b, unknowns_of(solver))
    call expect(fault, 'x', x, unknowns_of(solver))
    if (fault == '') then
      call finish_solve(solver, c_solve(solver%handle, address(b), address(x)), status)
    else
      call announce_refusal(solver)
      call finish_refused(solver, c_solve(solver%handle, c_null_ptr, c_null_ptr), fault, status)
    end if
  end subroutine

  recursive subroutine stickslip_begin(solver, b, x, status, diagonal)
    type(stickslip_solver), value :: solver
    real(c_double), intent(in), contiguous, target :: b(:), x(:)
    integer, intent(out) :: status
    real(c_double), intent(in), contiguous, target, optional :: diagonal(:)
    character(len=FAULT_LENGTH) :: fault

    call take_unreported(solver, fault, status)
    call expect(fault, 'b', b, unknowns_of(solver))
    call expect(fault, 'x', x, unknowns_of(solver))
    call expect(fault, 'diagonal', diagonal, unknowns_of(solver))
    if (fault == '') then
      call finish_solve(solver, c_begin(solver%handle, address(b), address(x), address(diagonal)), &
                        status)
    else
      call announce_refusal(solver)
      call finish_refused(solver, c_begin(solver%handle, c_null_ptr, c_null_ptr, c_null_ptr), &
                          fault, status)
    end if
  end subroutine

  recursive subroutine stickslip_advance(solver, v, av, x, request, status)
    type(stickslip_solver), value :: solver
    real(c_double), intent(inout), contiguous, target :: v(:), x(:)
    real(c_double), intent(in), contiguous, target :: av(:)
    integer, intent(out) :: request, status
    character(len=FAULT_LENGTH) :: fault
    integer(c_int32_t), target :: wish
    integer(c_int32_t) :: code

    fault = ''
    wish = int(STICKSLIP_DONE, c_int32_t)
    call expect(fault, 'v', v, unknowns_of(solver))
    call expect(fault, 'av', av, unknowns_of(solver))
    call expect(fault, 'x', x, unknowns_of(solver))
    if (fault == '') then
      code = c_advance(solver%handle, address(v), address(av), address(x), c_loc(wish))
      call finish(solver, code, status)
    else
      status = STICKSLIP_INVALID_ARGUMENT
      code = c_advance(solver%handle, c_null_ptr, c_null_ptr, c_null_ptr, c_null_ptr)
      call finish_refused(solver, code, fault, status)
    end if
    request = wish
  end subroutine

  recursive subroutine stickslip_abandon(solver, status)
    type(stickslip_solver), value :: solver
    integer, intent(out), optional :: status
    call finish(solver, c_abandon(solver%handle), status)
  end subroutine

  ! ---- Results. What cannot be read is set to -huge. That does not fail the next solve, which may
  ! be the retry of the very solve that left no results.

  recursive subroutine stickslip_get_real(solver, name, value, status)
    type(stickslip_solver), value :: solver
    character(len=*), intent(in) :: name
    real(c_double), intent(out) :: value
    integer, intent(out), optional :: status
    integer :: outcome
    value = -huge(value)
    call finish(solver, c_get_real(solver%handle, trim(name)//c_null_char, value), outcome)
    if (present(status)) status = outcome
  end subroutine

  recursive subroutine get_integer64(solver, name, value, status)
    type(stickslip_solver), value :: solver
    character(len=*), intent(in) :: name
    integer(c_int64_t), intent(out) :: value
    integer, intent(out), optional :: status
    integer :: outcome
    value = -huge(value)
    call finish(solver, c_get_integer(solver%handle, trim(name)//c_null_char, value), outcome)
    if (present(status)) status = outcome
  end subroutine

  recursive subroutine get_integer32(solver, name, value, status)
    type(stickslip_solver), value :: solver
    character(len=*), intent(in) :: name
    integer(c_int32_t), intent(out) :: value
    integer, intent(out), optional :: status
    integer(c_int64_t) :: wide
    integer :: outcome

    value = -huge(value)
    call get_integer64(solver, name, wide, outcome)
    if (wide > huge(value)) then
      call conclude(solver, STICKSLIP_INVALID_ARGUMENT, 'invalid argument: value is a 4-byte '// &
                    'integer, too small for "'//trim(name)//'"', outcome)
    end if
    if (outcome == STICKSLIP_OK) value = int(wide, c_int32_t)
    if (present(status)) status = outcome
  end subroutine

  recursive subroutine stickslip_get_reals(solver, name, values, status)
    type(stickslip_solver), value :: solver
    character(len=*), intent(in) :: name
    real(c_double), intent(out), contiguous, target :: values(:)
    integer, intent(out), optional :: status
    integer :: outcome
    values = -huge(values)
    call finish(solver, c_get_reals(solver%handle, trim(name)//c_null_char, &
                                    size(values, kind=c_int64_t), address(values)), outcome)
    if (present(status)) status = outcome
  end subroutine

  recursive subroutine stickslip_get_states(solver, states, status)
    type(stickslip_solver), value :: solver
    integer, intent(out) :: states(:)
    integer, intent(out), optional :: status
    integer(c_int32_t), allocatable, target :: buffer(:)
    character(len=FAULT_LENGTH) :: fault
    integer :: allocation, outcome

    states = -huge(states)
    fault = ''
    call expect_size(fault, 'states', size(states, kind=c_int64_t), contacts_of(solver))
    allocate (buffer(contacts_of(solver) + 1), stat=allocation)
    if (fault /= '') then
      call conclude(solver, STICKSLIP_INVALID_ARGUMENT, fault, outcome)
    else if (allocation /= 0) then
      call conclude(solver, STICKSLIP_OUT_OF_MEMORY, 'out of memory for the states', outcome)
    else
      call finish(solver, c_get_states(solver%handle, c_loc(buffer)), outcome)
      if (outcome == STICKSLIP_OK) states = buffer(:contacts_of(solver))
    end if
    if (present(status)) status = outcome
  end subroutine

  ! ---- Sparse matrices. index_base is 1 and part is STICKSLIP_FULL unless given.

  recursive subroutine from_csr32(matrix, rows, columns, row_start, column, value, status, &
                                  index_base, part)
    type(stickslip_matrix), intent(out) :: matrix
    integer, intent(in) :: rows, columns
    integer(c_int32_t), intent(in), contiguous, target :: row_start(:), column(:)
    real(c_double), intent(in), contiguous, target :: value(:)
    integer, intent(out) :: status
    integer, intent(in), optional :: index_base, part
    character(len=FAULT_LENGTH) :: fault
    integer(c_int64_t) :: ends(2)

    ends = 0
    if (size(row_start) > 0) ends = [row_start(1), row_start(size(row_start))]
    call start_csr(matrix, fault, rows, columns, size(row_start, kind=c_int64_t), ends, &
                   size(column, kind=c_int64_t), value, index_base)
    if (fault == '') status = c_matrix_from_csr32( &
      matrix%rows, matrix%columns, address32(row_start), address32(column), address(value), &
      narrow(given_or(index_base, 1)), narrow(given_or(part, STICKSLIP_FULL)), matrix%handle)
    call finish_matrix(matrix, fault, status)
  end subroutine

  recursive subroutine from_triplets32(matrix, rows, columns, row, column, value, status, &
                                       index_base, part)
    type(stickslip_matrix), intent(out) :: matrix
    integer, intent(in) :: rows, columns
    integer(c_int32_t), intent(in), contiguous, target :: row(:), column(:)
    real(c_double), intent(in), contiguous, target :: value(:)
    integer, intent(out) :: status
    integer, intent(in), optional :: index_base, part
    character(len=FAULT_LENGTH) :: fault

    call start_triplets(matrix, fault, rows, columns, size(row, kind=c_int64_t), &
                        size(column, kind=c_int64_t), value)
    if (fault == '') status = c_matrix_from_triplets32( &
      matrix%rows, matrix%columns, size(value, kind=c_int64_t), address32(row), address32(column), &
      address(value), narrow(given_or(index_base, 1)), narrow(given_or(part, STICKSLIP_FULL)), &
      matrix%handle)
    call finish_matrix(matrix, fault, status)
  end subroutine

  recursive subroutine from_csr64(matrix, rows, columns, row_start, column, value, status, &
                                  index_base, part)
    type(stickslip_matrix), intent(out) :: matrix
    integer, intent(in) :: rows, columns
    integer(c_int64_t), intent(in), contiguous, target :: row_start(:), column(:)
    real(c_double), intent(in), contiguous, target :: value(:)
    integer, intent(out) :: status
    integer, intent(in), optional :: index_base, part
    character(len=FAULT_LENGTH) :: fault
    integer(c_int64_t) :: ends(2)

    ends = 0
    if (size(row_start) > 0) ends = [row_start(1), row_start(size(row_start))]
    call start_csr(matrix, fault, rows, columns, size(row_start, kind=c_int64_t), ends, &
                   size(column, kind=c_int64_t), value, index_base)
    if (fault == '') status = c_matrix_from_csr64( &
      matrix%rows, matrix%columns, address64(row_start), address64(column), address(value), &
      narrow(given_or(index_base, 1)), narrow(given_or(part, STICKSLIP_FULL)), matrix%handle)
    call finish_matrix(matrix, fault, status)
  end subroutine

  recursive subroutine from_triplets64(matrix, rows, columns, row, column, value, status, &
                                       index_base, part)
    type(stickslip_matrix), intent(out) :: matrix
    integer, intent(in) :: rows, columns
    integer(c_int64_t), intent(in), contiguous, target :: row(:), column(:)
    real(c_double), intent(in), contiguous, target :: value(:)
    integer, intent(out) :: status
    integer, intent(in), optional :: index_base, part
    character(len=FAULT_LENGTH) :: fault

    call start_triplets(matrix, fault, rows, columns, size(row, kind=c_int64_t), &
                        size(column, kind=c_int64_t), value)
    if (fault == '') status = c_matrix_from_triplets64( &
      matrix%rows, matrix%columns, size(value, kind=c_int64_t), address64(row), address64(column), &
      address(value), narrow(given_or(index_base, 1)), narrow(given_or(part, STICKSLIP_FULL)), &
      matrix%handle)
    call finish_matrix(matrix, fault, status)
  end subroutine

  ! column and value may be longer than row_start says, as arrays of a fixed size are.
  recursive subroutine start_csr(matrix, fault, rows, columns, starts, ends, indices, value, base)
    type(stickslip_matrix), intent(inout) :: matrix
    character(len=*), intent(out) :: fault
    integer, intent(in) :: rows, columns
    integer(c_int64_t), intent(in) :: starts, ends(2), indices
    real(c_double), intent(in) :: value(:)
    integer, intent(in), optional :: base
    integer(c_int64_t) :: entries

    matrix%rows = rows
    matrix%columns = columns
    fault = ''
    if (rows < 0) return
    call expect_size(fault, 'row_start', starts, matrix%rows + 1)
    ! The library names these faults, and reads no entry.
    if (ends(1) /= given_or(base, 1) .or. ends(2) < ends(1)) return
    entries = ends(2) - ends(1)
    call expect_size(fault, 'column', min(indices, entries), entries)
    call expect_size(fault, 'value', min(size(value, kind=c_int64_t), entries), entries)
  end subroutine

  recursive subroutine start_triplets(matrix, fault, rows, columns, row_size, column_size, value)
    type(stickslip_matrix), intent(inout) :: matrix
    character(len=*), intent(out) :: fault
    integer, intent(in) :: rows, columns
    integer(c_int64_t), intent(in) :: row_size, column_size
    real(c_double), intent(in) :: value(:)

    matrix%rows = rows
    matrix%columns = columns
    fault = ''
    call expect_size(fault, 'column', column_size, row_size)
    call expect(fault, 'value', value, row_size)
  end subroutine

  recursive subroutine finish_matrix(matrix, fault, status)
    type(stickslip_matrix), intent(inout) :: matrix
    character(len=*), intent(inout) :: fault
    integer, intent(inout) :: status
    if (fault /= '') then
      status = STICKSLIP_INVALID_ARGUMENT
    else if (status /= STICKSLIP_OK) then
      call copy_string(c_last_error(c_null_ptr), fault)
    end if
    if (status /= STICKSLIP_OK) matrix%fault = trim(fault)
  end subroutine

  recursive subroutine stickslip_matrix_destroy(matrix)
    type(stickslip_matrix), intent(inout) :: matrix
    call c_matrix_destroy(matrix%handle)
    matrix%handle = c_null_ptr
    if (allocated(matrix%fault)) deallocate (matrix%fault)
  end subroutine

  ! ---- From the finite element model

  recursive subroutine stickslip_set_model(solver, b, stiffness_diagonal, stiffness_solve, &
                                           context, status)
    type(stickslip_solver), value :: solver
    type(stickslip_matrix), intent(in) :: b
    real(c_double), intent(in), contiguous, target :: stiffness_diagonal(:)
    procedure(stickslip_stiffness_solve_fn) :: stiffness_solve
    class(*), target, optional :: context
    integer, intent(out), optional :: status
    integer(c_int32_t) :: code

    call begin_setter(solver, THE_OPERATOR)
    if (c_associated(b%handle)) then
      if (misfit(solver, 'stiffness_diagonal', stiffness_diagonal, b%columns, status)) return
    end if
    code = c_set_model(solver%handle, b%handle, address(stiffness_diagonal), &
                       c_funloc(relay_stiffness_solve), state_address(solver))
    if (code == STICKSLIP_OK) then
      solver%state%dofs = b%columns
      solver%state%callbacks%stiffness_solve => stiffness_solve
      call point_at(solver%state%callbacks%operator_context, solver, context)
    end if
    call finish(solver, code, status)
  end subroutine

  recursive subroutine stickslip_set_model_matrix(solver, b, k, status)
    type(stickslip_solver), value :: solver
    type(stickslip_matrix), intent(in) :: b, k
    integer, intent(out), optional :: status
    integer(c_int32_t) :: code
    call begin_setter(solver, THE_OPERATOR)
    code = c_set_model_matrix(solver%handle, b%handle, k%handle)
    if (code == STICKSLIP_OK) solver%state%dofs = b%columns
    call finish(solver, code, status)
  end subroutine

  ! One mode a column. Without modes, removes them.
  recursive subroutine stickslip_set_rigid_modes(solver, modes, status)
    type(stickslip_solver), value :: solver
    real(c_double), intent(in), contiguous, target, optional :: modes(:, :)
    integer, intent(out), optional :: status
    integer(c_int64_t) :: extent(2)
    type(c_ptr) :: first

    call begin_setter(solver, THE_MODES)
    extent = 0
    first = c_null_ptr
    if (present(modes)) then
      extent = shape(modes, c_int64_t)
      if (all(extent > 0)) first = c_loc(modes(1, 1))
    end if
    call finish(solver, c_set_rigid_modes(solver%handle, extent(1), extent(2), first), status)
  end subroutine

  ! One mode a row. Without modes, removes them.
  recursive subroutine stickslip_set_rigid_modes_matrix(solver, modes, status)
    type(stickslip_solver), value :: solver
    type(stickslip_matrix), intent(in), optional :: modes
    integer, intent(out), optional :: status

    call begin_setter(solver, THE_MODES)
    if (.not. present(modes)) then
      call finish(solver, c_set_rigid_modes_matrix(solver%handle, c_null_ptr), status)
    else if (.not. c_associated(modes%handle)) then
      call refuse(solver, 'invalid argument: modes has not been created', status)
    else
      call finish(solver, c_set_rigid_modes_matrix(solver%handle, modes%handle), status)
    end if
  end subroutine

  ! Without labels, removes them.
  recursive subroutine set_bodies64(solver, body, status)
    type(stickslip_solver), value :: solver
    integer(c_int64_t), intent(in), contiguous, target, optional :: body(:)
    integer, intent(out), optional :: status
    call begin_setter(solver, THE_BODIES)
    if (present(body)) then
      call finish(solver, c_set_bodies(solver%handle, size(body, kind=c_int64_t), address64(body)), &
                  status)
    else
      call finish(solver, c_set_bodies(solver%handle, 0_c_int64_t, c_null_ptr), status)
    end if
  end subroutine

  recursive subroutine set_bodies32(solver, body, status)
    type(stickslip_solver), value :: solver
    integer(c_int32_t), intent(in) :: body(:)
    integer, intent(out), optional :: status
    integer(c_int64_t), allocatable :: wide(:)
    call begin_setter(solver, THE_BODIES)
    if (widened(solver, body, wide, status)) call set_bodies64(solver, wide, status)
  end subroutine

  recursive subroutine stickslip_solve_model(solver, f, x, u, status, h)
    type(stickslip_solver), value :: solver
    real(c_double), intent(in), contiguous, target :: f(:)
    real(c_double), intent(inout), contiguous, target :: x(:), u(:)
    integer, intent(out) :: status
    real(c_double), intent(in), contiguous, target, optional :: h(:)
    character(len=FAULT_LENGTH) :: fault
    integer(c_int32_t) :: code

    call take_unreported(solver, fault, status)
    call expect(fault, 'x', x, unknowns_of(solver))
    call expect(fault, 'h', h, unknowns_of(solver))
    call expect_dofs(fault, 'f', f, solver)
    call expect_dofs(fault, 'u', u, solver)
    if (fault == '') then
      code = c_solve_model(solver%handle, address(f), address(h), address(x), address(u))
      call finish_solve(solver, code, status)
    else
      call announce_refusal(solver)
      code = c_solve_model(solver%handle, c_null_ptr, c_null_ptr, c_null_ptr, c_null_ptr)
      call finish_refused(solver, code, fault, status)
    end if
  end subroutine

  ! ---- For a Newton loop

  ! Each of these two removes its values when called without them.
  recursive subroutine stickslip_set_springs(solver, stiffness, status)
    type(stickslip_solver), value :: solver
    real(c_double), intent(in), contiguous, target, optional :: stiffness(:)
    integer, intent(out), optional :: status
    call begin_setter(solver, THE_SPRINGS)
    if (misfit(solver, 'stiffness', stiffness, unknowns_of(solver), status)) return
    call finish(solver, c_set_springs(solver%handle, address(stiffness)), status)
  end subroutine

  recursive subroutine stickslip_set_compliance(solver, compliance, status)
    type(stickslip_solver), value :: solver
    real(c_double), intent(in), contiguous, target, optional :: compliance(:)
    integer, intent(out), optional :: status
    call begin_setter(solver, THE_COMPLIANCE)
    if (misfit(solver, 'compliance', compliance, unknowns_of(solver), status)) return
    call finish(solver, c_set_compliance(solver%handle, address(compliance)), status)
  end subroutine

  ! previous is 0 for a new contact. Without it, all are new.
  recursive subroutine change_contacts64(solver, contacts, previous, status)
    type(stickslip_solver), value :: solver
    integer, intent(in) :: contacts
    integer(c_int64_t), intent(in), contiguous, target, optional :: previous(:)
    integer, intent(out), optional :: status
    character(len=FAULT_LENGTH) :: fault
    type(c_ptr) :: places
    integer(c_int32_t) :: code

    call begin_setter(solver, THE_CONTACTS)
    fault = ''
    places = c_null_ptr
    if (present(previous) .and. contacts >= 0) then
      call expect_size(fault, 'previous', size(previous, kind=c_int64_t), int(contacts, c_int64_t))
      places = address64(previous)
    end if
    if (fault /= '') then
      call refuse(solver, fault, status)
      return
    end if
    code = c_change_contacts(solver%handle, int(contacts, c_int64_t), places)
    if (code == STICKSLIP_OK) call resize(solver%state, contacts)
    call finish(solver, code, status)
  end subroutine

  recursive subroutine change_contacts32(solver, contacts, previous, status)
    type(stickslip_solver), value :: solver
    integer, intent(in) :: contacts
    integer(c_int32_t), intent(in) :: previous(:)
    integer, intent(out), optional :: status
    integer(c_int64_t), allocatable :: wide(:)
    call begin_setter(solver, THE_CONTACTS)
    if (widened(solver, previous, wide, status)) call change_contacts64(solver, contacts, wide, status)
  end subroutine

  recursive subroutine stickslip_get_nodal_forces(solver, x, forces, status)
    type(stickslip_solver), value :: solver
    real(c_double), intent(in), contiguous, target :: x(:)
    real(c_double), intent(out), contiguous, target :: forces(:)
    integer, intent(out), optional :: status
    character(len=FAULT_LENGTH) :: fault
    integer :: outcome

    forces = -huge(forces)
    fault = ''
    call expect(fault, 'x', x, unknowns_of(solver))
    call expect_dofs(fault, 'forces', forces, solver)
    if (fault == '') then
      call finish(solver, c_get_nodal_forces(solver%handle, address(x), address(forces)), outcome)
    else
      call conclude(solver, STICKSLIP_INVALID_ARGUMENT, fault, outcome)
    end if
    if (present(status)) status = outcome
  end subroutine

  ! Like a solve, it reports a setter that failed unseen, and leaves no other rank waiting. A failure
  ! gives +huge, which passes no convergence test.
  recursive subroutine stickslip_get_law_residual(solver, x, h, residual, status)
    type(stickslip_solver), value :: solver
    real(c_double), intent(in), contiguous, target :: x(:), h(:)
    real(c_double), intent(out) :: residual
    integer, intent(out) :: status
    character(len=FAULT_LENGTH) :: fault
    integer(c_int32_t) :: code

    residual = huge(residual)
    call take_unreported(solver, fault, status)
    call expect(fault, 'x', x, unknowns_of(solver))
    call expect(fault, 'h', h, unknowns_of(solver))
    if (fault == '') then
      call finish(solver, c_get_law_residual(solver%handle, address(x), address(h), residual), status)
    else
      code = c_get_law_residual(solver%handle, c_null_ptr, c_null_ptr, residual)
      residual = huge(residual)
      call finish_refused(solver, code, fault, status)
    end if
  end subroutine

  ! ---- From contact points

  ! One node a column; 0 or less marks a fixed or prescribed motion.
  recursive subroutine stickslip_set_nodes(solver, dofs, equations, status)
    type(stickslip_solver), value :: solver
    integer, intent(in) :: dofs, equations(:, :)
    integer, intent(out), optional :: status
    integer(c_int64_t), allocatable, target :: wide(:, :)
    integer(c_int64_t) :: extent(2)
    integer(c_int32_t) :: code
    integer :: allocation

    extent = shape(equations, c_int64_t)
    allocate (wide(extent(1), extent(2) + 1), stat=allocation)
    if (allocation /= 0) then
      call conclude(solver, STICKSLIP_OUT_OF_MEMORY, 'out of memory for a list', status)
    else if (extent(1) /= dimension_of(solver)) then
      call refuse(solver, 'invalid argument: equations needs a row for each axis', status)
    else
      wide(:, :extent(2)) = equations
      code = c_set_nodes(solver%handle, extent(2), int(dofs, c_int64_t), c_loc(wide))
      if (code == STICKSLIP_OK) solver%state%motions = product(extent)
      if (code == STICKSLIP_OK) solver%state%node_dofs = dofs
      call finish(solver, code, status)
    end if
  end subroutine

  recursive subroutine stickslip_set_node_map(solver, map, status)
    type(stickslip_solver), value :: solver
    type(stickslip_matrix), intent(in) :: map
    integer, intent(out), optional :: status
    integer(c_int32_t) :: code
    code = c_set_node_map(solver%handle, map%handle)
    if (code == STICKSLIP_OK) solver%state%motions = map%rows
    if (code == STICKSLIP_OK) solver%state%node_dofs = map%columns
    call finish(solver, code, status)
  end subroutine

  recursive subroutine stickslip_set_pair(solver, pair, name, values, status)
    type(stickslip_solver), value :: solver
    integer, intent(in) :: pair
    character(len=*), intent(in) :: name
    real(c_double), intent(in), contiguous, target :: values(:)
    integer, intent(out), optional :: status
    call finish(solver, c_set_pair(solver%handle, int(pair, c_int64_t), trim(name)//c_null_char, &
                                   size(values, kind=c_int64_t), address(values)), status)
  end subroutine

  ! Without a callback, removes it.
  recursive subroutine stickslip_set_friction_law(solver, friction, context, status)
    type(stickslip_solver), value :: solver
    procedure(stickslip_friction_fn), optional :: friction
    class(*), target, optional :: context
    integer, intent(out), optional :: status
    type(c_funptr) :: relay
    integer(c_int32_t) :: code

    relay = c_null_funptr
    if (present(friction)) relay = c_funloc(relay_friction)
    code = c_set_friction_law(solver%handle, relay, state_address(solver))
    if (code == STICKSLIP_OK .and. present(friction)) then
      solver%state%callbacks%friction => friction
      call point_at(solver%state%callbacks%friction_context, solver, context)
    end if
    call finish(solver, code, status)
  end subroutine

  recursive subroutine stickslip_add_point(solver, key, pair, nodes, weights, normal, gap, area, &
                                           obstacle_motion, status)
    type(stickslip_solver), value :: solver
    integer, intent(in) :: key, pair, nodes(:)
    real(c_double), intent(in), contiguous, target :: weights(:), normal(:)
    real(c_double), intent(in) :: gap, area
    real(c_double), intent(in), contiguous, target, optional :: obstacle_motion(:)
    integer, intent(out), optional :: status
    integer(c_int64_t), target :: wide(size(nodes))

    wide = nodes
    if (misfit(solver, 'weights', weights, size(nodes, kind=c_int64_t), status)) return
    if (misfit(solver, 'normal', normal, dimension_of(solver), status)) return
    if (misfit(solver, 'obstacle_motion', obstacle_motion, dimension_of(solver), status)) return
    call finish(solver, c_add_point(solver%handle, int(key, c_int64_t), int(pair, c_int64_t), &
                                    size(nodes, kind=c_int64_t), address64(wide), address(weights), &
                                    address(normal), gap, area, address(obstacle_motion)), status)
  end subroutine

  ! One node a column. Like a solve, it reports a setter that failed unseen. A failure gives +huge.
  recursive subroutine stickslip_update_points(solver, motion, stiffness_diagonal, residual, &
                                               law_residual, status)
    type(stickslip_solver), value :: solver
    real(c_double), intent(in), contiguous, target :: motion(:, :), stiffness_diagonal(:)
    real(c_double), intent(inout), contiguous, target :: residual(:)
    real(c_double), intent(out) :: law_residual
    integer, intent(out) :: status
    character(len=FAULT_LENGTH) :: fault
    type(c_ptr) :: first

    law_residual = huge(law_residual)
    first = c_null_ptr
    if (size(motion, kind=c_int64_t) > 0) first = c_loc(motion(1, 1))
    if (refuses_points(solver, 'stiffness_diagonal', stiffness_diagonal, residual, status)) return
    fault = ''
    if (associated(solver%state)) then
      if (solver%state%motions >= 0) then
        call expect_size(fault, 'motion', size(motion, kind=c_int64_t), solver%state%motions)
        call expect_size(fault, 'a column of motion', size(motion, 1, c_int64_t), dimension_of(solver))
      end if
    end if
    if (fault == '') then
      call finish(solver, c_update_points(solver%handle, first, address(stiffness_diagonal), &
                                          address(residual), law_residual), status)
    else
      call conclude(solver, STICKSLIP_INVALID_ARGUMENT, fault, status)
    end if
  end subroutine

  recursive subroutine stickslip_add_springs(solver, kind, add, context, status)
    type(stickslip_solver), value :: solver
    character(len=*), intent(in) :: kind
    procedure(stickslip_add_entry_fn) :: add
    class(*), target, optional :: context
    integer, intent(out), optional :: status
    if (is_idle(solver)) then
      solver%state%callbacks%add_entry => add
      call point_at(solver%state%callbacks%entry_context, solver, context)
    end if
    call finish(solver, c_add_springs(solver%handle, trim(kind)//c_null_char, &
                                      c_funloc(relay_add_entry), state_address(solver)), status)
  end subroutine

  recursive subroutine stickslip_solve_points(solver, stiffness_solve, residual, correction, &
                                              status, context)
    type(stickslip_solver), value :: solver
    procedure(stickslip_stiffness_solve_fn) :: stiffness_solve
    real(c_double), intent(in), contiguous, target :: residual(:)
    real(c_double), intent(inout), contiguous, target :: correction(:)
    integer, intent(out) :: status
    class(*), target, optional :: context
    if (refuses_points(solver, 'correction', correction, residual, status)) return
    if (is_idle(solver)) then
      solver%state%callbacks%stiffness_solve => stiffness_solve
      call point_at(solver%state%callbacks%operator_context, solver, context)
    end if
    call finish_points(solver, c_solve_points(solver%handle, c_funloc(relay_stiffness_solve), &
                       state_address(solver), address(residual), address(correction)), status)
  end subroutine

  recursive subroutine stickslip_solve_points_matrix(solver, k, residual, correction, status)
    type(stickslip_solver), value :: solver
    type(stickslip_matrix), intent(in) :: k
    real(c_double), intent(in), contiguous, target :: residual(:)
    real(c_double), intent(inout), contiguous, target :: correction(:)
    integer, intent(out) :: status
    if (refuses_points(solver, 'correction', correction, residual, status)) return
    call finish_points(solver, c_solve_points_matrix(solver%handle, k%handle, address(residual), &
                                                     address(correction)), status)
  end subroutine

  recursive subroutine stickslip_accept_step(solver, status)
    type(stickslip_solver), value :: solver
    integer, intent(out), optional :: status
    call finish(solver, c_accept_step(solver%handle), status)
  end subroutine

  recursive subroutine stickslip_reject_step(solver, status)
    type(stickslip_solver), value :: solver
    integer, intent(out), optional :: status
    call finish(solver, c_reject_step(solver%handle), status)
  end subroutine

  recursive subroutine stickslip_get_point(solver, key, name, values, status)
    type(stickslip_solver), value :: solver
    integer, intent(in) :: key
    character(len=*), intent(in) :: name
    real(c_double), intent(out), contiguous, target :: values(:)
    integer, intent(out), optional :: status
    integer :: outcome
    values = -huge(values)
    call finish(solver, c_get_point(solver%handle, int(key, c_int64_t), trim(name)//c_null_char, &
                                    size(values, kind=c_int64_t), address(values)), outcome)
    if (present(status)) status = outcome
  end subroutine

  recursive subroutine stickslip_set_point_state(solver, state, status)
    type(stickslip_solver), value :: solver
    real(c_double), intent(in), contiguous, target :: state(:)
    integer, intent(out), optional :: status
    call finish(solver, c_set_point_state(solver%handle, size(state, kind=c_int64_t), address(state)), status)
  end subroutine

  ! Refuses a call after a failure that went unseen, or with arrays that do not fit the dofs.
  recursive logical function refuses_points(solver, name, array, residual, status)
    type(stickslip_solver), value :: solver
    character(len=*), intent(in) :: name
    real(c_double), intent(in) :: array(:), residual(:)
    integer, intent(out) :: status
    character(len=FAULT_LENGTH) :: fault
    call take_unreported(solver, fault, status)
    if (associated(solver%state)) then
      if (solver%state%node_dofs >= 0) then
        call expect(fault, name, array, solver%state%node_dofs)
        call expect(fault, 'residual', residual, solver%state%node_dofs)
      end if
    end if
    refuses_points = fault /= ''
    if (refuses_points) call conclude(solver, (status), fault, status)
  end function

  ! The solve has given the solver a new list of contacts.
  recursive subroutine finish_points(solver, code, status)
    type(stickslip_solver), value :: solver
    integer(c_int32_t), intent(in) :: code
    integer, intent(out) :: status
    integer(c_int64_t) :: contacts
    if (is_idle(solver)) then
      if (c_get_integer(solver%handle, 'contacts'//c_null_char, contacts) == STICKSLIP_OK) &
        call resize(solver%state, int(contacts))
    end if
    call finish_solve(solver, code, status)
  end subroutine

  ! ---- What the library calls. Module procedures need no trampoline on the stack, and the empty
  ! binding names keep them out of the host's global names.

  recursive integer(c_int32_t) function relay_matvec(context, n, x, y) bind(c, name='')
    type(c_ptr), value, intent(in) :: context
    integer(c_int64_t), value, intent(in) :: n
    real(c_double), intent(in) :: x(n)
    real(c_double), intent(out) :: y(n)
    type(solver_state), pointer :: state
    integer :: status
    call enter_callback(context, state, status)
    call state%callbacks%matvec(state%callbacks%operator_context, x, y, status)
    relay_matvec = leave_callback(state, status)
  end function

  recursive integer(c_int32_t) function relay_diagonal(context, n, diagonal) bind(c, name='')
    type(c_ptr), value, intent(in) :: context
    integer(c_int64_t), value, intent(in) :: n
    real(c_double), intent(out) :: diagonal(n)
    type(solver_state), pointer :: state
    integer :: status
    call enter_callback(context, state, status)
    call state%callbacks%diagonal(state%callbacks%operator_context, diagonal, status)
    relay_diagonal = leave_callback(state, status)
  end function

  recursive integer(c_int32_t) function relay_stiffness_solve(context, dofs, load, displacement) &
      bind(c, name='')
    type(c_ptr), value, intent(in) :: context
    integer(c_int64_t), value, intent(in) :: dofs
    real(c_double), intent(in) :: load(dofs)
    real(c_double), intent(out) :: displacement(dofs)
    type(solver_state), pointer :: state
    integer :: status
    call enter_callback(context, state, status)
    call state%callbacks%stiffness_solve(state%callbacks%operator_context, load, displacement, &
                                         status)
    relay_stiffness_solve = leave_callback(state, status)
  end function

  recursive integer(c_int32_t) function relay_monitor(context, iteration, products, residual) &
      bind(c, name='')
    type(c_ptr), value, intent(in) :: context
    integer(c_int64_t), value, intent(in) :: iteration, products
    real(c_double), value, intent(in) :: residual
    integer(c_int64_t), parameter :: limit = huge(0)
    type(solver_state), pointer :: state
    integer :: status
    call enter_callback(context, state, status)
    call state%callbacks%monitor(state%callbacks%monitor_context, int(min(iteration, limit)), &
                                 int(min(products, limit)), residual, status)
    relay_monitor = leave_callback(state, status)
  end function

  recursive subroutine relay_log(context, line) bind(c, name='')
    type(c_ptr), value, intent(in) :: context, line
    character(len=c_strlen(line)) :: text
    type(solver_state), pointer :: state
    integer :: status
    call copy_string(line, text)
    call enter_callback(context, state, status)
    call state%callbacks%log(state%callbacks%log_context, text)
    status = leave_callback(state, status)
  end subroutine

  recursive integer(c_int32_t) function relay_allreduce(context, count, values, operation) &
      bind(c, name='')
    type(c_ptr), value, intent(in) :: context
    integer(c_int64_t), value, intent(in) :: count
    real(c_double), intent(inout) :: values(count)
    integer(c_int32_t), value, intent(in) :: operation
    type(solver_state), pointer :: state
    integer :: status
    call enter_callback(context, state, status)
    call state%callbacks%allreduce(state%callbacks%allreduce_context, values, int(operation), &
                                   status)
    relay_allreduce = leave_callback(state, status)
  end function

  recursive integer(c_int32_t) function relay_friction(context, pair, key, pressure, slip, &
                                                       total_slip, mu) bind(c, name='')
    type(c_ptr), value, intent(in) :: context
    integer(c_int64_t), value, intent(in) :: pair, key
    real(c_double), value, intent(in) :: pressure, slip, total_slip
    real(c_double), intent(inout) :: mu
    type(solver_state), pointer :: state
    integer :: status
    call enter_callback(context, state, status)
    call state%callbacks%friction(state%callbacks%friction_context, int(pair), int(key), pressure, &
                                  slip, total_slip, mu, status)
    relay_friction = leave_callback(state, status)
  end function

  recursive integer(c_int32_t) function relay_add_entry(context, row, column, value) bind(c, name='')
    type(c_ptr), value, intent(in) :: context
    integer(c_int64_t), value, intent(in) :: row, column
    real(c_double), value, intent(in) :: value
    type(solver_state), pointer :: state
    integer :: status
    call enter_callback(context, state, status)
    call state%callbacks%add_entry(state%callbacks%entry_context, int(row), int(column), value, status)
    relay_add_entry = leave_callback(state, status)
  end function

  recursive subroutine enter_callback(context, state, status)
    type(c_ptr), intent(in) :: context
    type(solver_state), pointer, intent(out) :: state
    integer, intent(out) :: status
    call c_f_pointer(context, state)
    state%in_callback = .true.
    status = 0
  end subroutine

  recursive integer(c_int32_t) function leave_callback(state, status)
    type(solver_state), intent(inout) :: state
    integer, intent(in) :: status
    state%in_callback = .false.
    leave_callback = narrow(status)
  end function

  recursive subroutine point_at(stored, solver, context)
    class(*), pointer, intent(inout) :: stored
    type(stickslip_solver), value :: solver
    class(*), target, optional :: context
    stored => solver%state%no_context
    if (present(context)) stored => context
  end subroutine

  ! ---- Statuses

  recursive subroutine begin_setter(solver, subject)
    type(stickslip_solver), value :: solver
    integer, intent(in) :: subject
    if (.not. associated(solver%state)) return
    if (.not. solver%state%in_callback) solver%state%subject = subject
  end subroutine

  ! Ends a call that the library has answered.
  recursive subroutine finish(solver, code, status)
    type(stickslip_solver), value :: solver
    integer(c_int32_t), intent(in) :: code
    integer, intent(out), optional :: status
    logical :: is_routine
    is_routine = code == STICKSLIP_OK
    if (associated(solver%state)) then
      if (is_routine .and. solver%state%subject /= OTHER) then
        solver%state%unreported_status(solver%state%subject) = STICKSLIP_OK
        solver%state%subject = OTHER
      end if
      is_routine = is_routine .and. .not. solver%state%destroyed
    end if
    if (present(status)) status = code
    if (.not. is_routine) call conclude(solver, int(code), '', status)
  end subroutine

  ! A solve also clears the message.
  recursive subroutine finish_solve(solver, code, status)
    type(stickslip_solver), value :: solver
    integer(c_int32_t), intent(in) :: code
    integer, intent(out) :: status
    call conclude(solver, int(code), '', status)
  end subroutine

  ! Ends a solve with this module's own fault and status, unless a callback made the call.
  recursive subroutine finish_refused(solver, code, fault, status)
    type(stickslip_solver), value :: solver
    integer(c_int32_t), intent(in) :: code
    character(len=*), intent(in) :: fault
    integer, intent(inout) :: status
    if (associated(solver%state)) then
      if (solver%state%in_callback) status = code
    end if
    call conclude(solver, (status), fault, status)
  end subroutine

  ! A blank fault leaves the word to the library.
  recursive subroutine conclude(solver, code, fault, status)
    type(stickslip_solver), value :: solver
    integer, intent(in) :: code
    character(len=*), intent(in) :: fault
    integer, intent(out), optional :: status
    integer :: subject

    if (present(status)) status = code
    if (.not. associated(solver%state)) return
    subject = solver%state%subject
    solver%state%subject = OTHER
    solver%state%fault = fault
    if (solver%state%destroyed) then
      ! A callback destroyed the solver, and the call that it interrupted ends here.
      if (.not. solver%state%in_callback) deallocate (solver%state)
    else if (.not. present(status) .and. solver%state%unreported_status(subject) == STICKSLIP_OK) then
      solver%state%unreported_status(subject) = code
      solver%state%unreported_fault(subject) = 'an earlier call failed: '//solver_error(solver)
    end if
  end subroutine

  ! Gives the status with which to refuse a solve, and the fault of any earlier call without one.
  recursive subroutine take_unreported(solver, fault, status)
    type(stickslip_solver), value :: solver
    character(len=*), intent(out) :: fault
    integer, intent(out) :: status
    integer :: subject
    fault = ''
    status = STICKSLIP_INVALID_ARGUMENT
    if (.not. associated(solver%state)) return
    do subject = SUBJECTS, OTHER, -1
      if (solver%state%unreported_status(subject) == STICKSLIP_OK) cycle
      fault = solver%state%unreported_fault(subject)
      status = solver%state%unreported_status(subject)
    end do
    solver%state%unreported_status(OTHER) = STICKSLIP_OK
  end subroutine

  ! The library fails a distributed solve on all ranks after it has refused a setter on one, so
  ! hand it a setter that it must refuse.
  recursive subroutine announce_refusal(solver)
    type(stickslip_solver), value :: solver
    integer(c_int32_t) :: code
    code = c_set_real(solver%handle, c_null_char, 0.0_c_double)
  end subroutine

  recursive subroutine refuse(solver, fault, status)
    type(stickslip_solver), value :: solver
    character(len=*), intent(in) :: fault
    integer, intent(out), optional :: status
    call announce_refusal(solver)
    call conclude(solver, STICKSLIP_INVALID_ARGUMENT, fault, status)
  end subroutine

  ! ---- Sizes and addresses

  pure recursive integer(c_int64_t) function contacts_of(solver)
    type(stickslip_solver), intent(in) :: solver
    contacts_of = 0
    if (associated(solver%state)) contacts_of = solver%state%contacts
  end function

  pure recursive integer(c_int64_t) function dimension_of(solver)
    type(stickslip_solver), intent(in) :: solver
    dimension_of = 0
    if (associated(solver%state)) dimension_of = solver%state%dimension
  end function

  ! Whether the solver exists, and none of its callbacks is running.
  pure recursive logical function is_idle(solver)
    type(stickslip_solver), intent(in) :: solver
    is_idle = associated(solver%state)
    if (is_idle) is_idle = .not. (solver%state%in_callback .or. solver%state%destroyed)
  end function

  pure recursive integer(c_int64_t) function unknowns_of(solver)
    type(stickslip_solver), intent(in) :: solver
    unknowns_of = 0
    if (associated(solver%state)) unknowns_of = solver%state%unknowns
  end function

  ! A new list of contacts has no model yet.
  pure recursive subroutine resize(state, contacts)
    type(solver_state), intent(inout) :: state
    integer, intent(in) :: contacts
    state%unknowns = state%unknowns + (contacts - state%contacts)*state%dimension
    state%contacts = contacts
    state%dofs = -1
  end subroutine

  ! Copies a setter's integers for the library, or refuses the setter.
  recursive logical function widened(solver, integers, wide, status)
    type(stickslip_solver), value :: solver
    integer(c_int32_t), intent(in) :: integers(:)
    integer(c_int64_t), allocatable, intent(out) :: wide(:)
    integer, intent(out), optional :: status
    integer :: allocation
    allocate (wide(size(integers, kind=c_int64_t)), stat=allocation)
    widened = allocation == 0
    if (widened) then
      wide(:) = integers
    else
      call announce_refusal(solver)
      call conclude(solver, STICKSLIP_OUT_OF_MEMORY, 'out of memory for a list', status)
    end if
  end function

  ! Refuses a setter whose array has the wrong size, and says whether it did.
  recursive logical function misfit(solver, name, array, expected, status)
    type(stickslip_solver), value :: solver
    character(len=*), intent(in) :: name
    real(c_double), intent(in), optional :: array(:)
    integer(c_int64_t), intent(in) :: expected
    integer, intent(out), optional :: status
    character(len=FAULT_LENGTH) :: fault
    fault = ''
    call expect(fault, name, array, expected)
    misfit = fault /= ''
    if (misfit) call refuse(solver, fault, status)
  end function

  recursive subroutine expect(fault, name, array, expected)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name
    real(c_double), intent(in), optional :: array(:)
    integer(c_int64_t), intent(in) :: expected
    if (present(array)) call expect_size(fault, name, size(array, kind=c_int64_t), expected)
  end subroutine

  ! Without a model, the library has the better message.
  recursive subroutine expect_dofs(fault, name, array, solver)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name
    real(c_double), intent(in) :: array(:)
    type(stickslip_solver), value :: solver
    if (.not. associated(solver%state)) return
    if (solver%state%dofs >= 0) call expect(fault, name, array, solver%state%dofs)
  end subroutine

  ! The first fault stands. Digits come from `decimal` and not from WRITE, which may not be
  ! nested in the host's own I/O.
  recursive subroutine expect_size(fault, name, actual, expected)
    character(len=*), intent(inout) :: fault
    character(len=*), intent(in) :: name
    integer(c_int64_t), intent(in) :: actual, expected
    if (actual == expected) return
    if (fault /= '') return
    fault = 'invalid argument: '//name//' has '//trim(decimal(actual))//' elements, but needs '// &
            trim(decimal(expected))
  end subroutine

  pure recursive function decimal(natural) result(text)
    integer(c_int64_t), intent(in) :: natural
    character(len=19) :: text
    text = achar(iachar('0') + mod(natural, 10_c_int64_t))
    if (natural >= 10) text = trim(decimal(natural/10))//text(1:1)
  end function

  pure integer function given_or(number, default)
    integer, intent(in), optional :: number
    integer, intent(in) :: default
    given_or = default
    if (present(number)) given_or = number
  end function

  recursive type(c_ptr) function state_address(solver)
    type(stickslip_solver), value :: solver
    state_address = c_null_ptr
    if (associated(solver%state)) state_address = c_loc(solver%state)
  end function

  ! The arrays are contiguous already; saying so again could make the compiler pass a copy.
  recursive type(c_ptr) function address(array)
    real(c_double), intent(in), target, optional :: array(:)
    address = c_null_ptr
    if (.not. present(array)) return
    if (size(array, kind=c_int64_t) > 0) address = c_loc(array(1))
  end function

  recursive type(c_ptr) function address32(array)
    integer(c_int32_t), intent(in), target :: array(:)
    address32 = c_null_ptr
    if (size(array, kind=c_int64_t) > 0) address32 = c_loc(array(1))
  end function

  recursive type(c_ptr) function address64(array)
    integer(c_int64_t), intent(in), target :: array(:)
    address64 = c_null_ptr
    if (size(array, kind=c_int64_t) > 0) address64 = c_loc(array(1))
  end function

  ! Cuts or pads, as an assignment does.
  recursive subroutine copy_string(source, text)
    type(c_ptr), intent(in) :: source
    character(len=*), intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: i
    call c_f_pointer(source, letters, [c_strlen(source)])
    text = ''
    do i = 1, min(len(text), size(letters))
      text(i:i) = letters(i)
    end do
  end subroutine
end module stickslip
