! resolvent.h for Fortran 2008: that file says what each field means. Compile this one into the library too.
! Indices start at 0 here as well. A procedure goes into a model as c_funloc(name).
module resolvent
  use, intrinsic :: iso_c_binding
  implicit none

  integer(c_int), parameter :: RESOLVENT_ABI_VERSION = 1
  integer(c_int), parameter :: RESOLVENT_OUTSIDE_DOMAIN = -1001

  type, bind(c) :: resolvent_range
    integer(c_int64_t) :: size, start, count
  end type

  type, bind(c) :: resolvent_grid
    integer(c_int32_t) :: dimension, dof
    integer(c_int32_t) :: size(3), start(3), end(3), ghost_start(3), ghost_end(3)
  end type

  type, bind(c) :: resolvent_call
    type(c_ptr) :: data, parameters
    integer(c_int64_t) :: parameter_count
    type(c_ptr) :: array
    integer(c_int64_t) :: array_length
    type(c_ptr) :: ghosts
    type(resolvent_range) :: rows, columns
    type(resolvent_grid) :: grid
    integer(c_int32_t) :: rank, ranks
    integer(c_int32_t) :: mpi_comm ! The communicator itself, for "use mpi".
    character(kind=c_char) :: message(256)
  end type

  type, bind(c) :: resolvent_rows
    type(c_ptr) :: row_pointers, columns, values
  end type

  type, bind(c) :: resolvent_model
    type(c_funptr) :: residual, jacobian ! resolvent_map
    type(c_funptr) :: pattern
    integer(c_int64_t) :: max_entries
    type(c_funptr) :: mult, mult_transpose ! resolvent_map
    type(c_funptr) :: diagonal, set_up
    type(c_funptr) :: apply, apply_transpose ! resolvent_map
    type(c_funptr) :: list_ghosts
    integer(c_int64_t) :: ghost_count
    type(c_funptr) :: destroy
  end type

  ! The arrays may have any explicit shape instead, but not an assumed one, (:).
  abstract interface
    integer(c_int) function resolvent_creator(info, model) bind(c)
      import
      type(resolvent_call), intent(inout) :: info
      type(resolvent_model), intent(inout) :: model
    end function

    integer(c_int) function resolvent_map(info, x, y) bind(c)
      import
      type(resolvent_call), intent(inout) :: info
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(inout) :: y(*)
    end function

    integer(c_int) function resolvent_pattern(info, row_pointers, columns) bind(c)
      import
      type(resolvent_call), intent(inout) :: info
      integer(c_int32_t), intent(out) :: row_pointers(*)
      integer(c_int64_t), intent(out) :: columns(*)
    end function

    integer(c_int) function resolvent_diagonal(info, diagonal) bind(c)
      import
      type(resolvent_call), intent(inout) :: info
      real(c_double), intent(out) :: diagonal(*)
    end function

    integer(c_int) function resolvent_set_up(info, matrix) bind(c)
      import
      type(resolvent_call), intent(inout) :: info
      type(resolvent_rows), intent(in) :: matrix
    end function

    integer(c_int) function resolvent_list_ghosts(info, indices) bind(c)
      import
      type(resolvent_call), intent(inout) :: info
      integer(c_int64_t), intent(out) :: indices(*)
    end function

    subroutine resolvent_destroy(info) bind(c)
      import
      type(resolvent_call), intent(inout) :: info
    end subroutine
  end interface

contains

  ! The parameters, from index 1.
  function resolvent_parameters(info) result(parameters)
    type(resolvent_call), intent(in) :: info
    real(c_double), pointer :: parameters(:)
    real(c_double), target, save :: none(0)
    parameters => none
    if (info%parameter_count > 0) call c_f_pointer(info%parameters, parameters, [info%parameter_count])
  end function

  ! Sets the message, and gives back the status, for the caller to return.
  integer(c_int) function resolvent_fail(info, status, message)
    type(resolvent_call), intent(inout) :: info
    integer(c_int), intent(in) :: status
    character(*), intent(in) :: message
    integer :: length
    length = min(len_trim(message), size(info%message) - 1)
    info%message(:length + 1) = transfer(message(:length) // c_null_char, info%message)
    resolvent_fail = status
  end function

  integer(c_int) function resolvent_compiled_version() bind(c, name='resolvent_abi_version')
    resolvent_compiled_version = RESOLVENT_ABI_VERSION
  end function

end module
