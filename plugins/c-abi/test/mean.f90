! A library that calls MPI itself, and sets the fields that bratu.f90 does not. A = I + the mean, and B = 1 / diag.
module mean
  use resolvent
  implicit none
  include 'mpif.h'

contains

  integer(c_int) function create(info, model) bind(c, name='resolvent_create')
    type(resolvent_call), intent(inout) :: info
    type(resolvent_model), intent(inout) :: model
    procedure(resolvent_map), pointer :: map
    procedure(resolvent_set_up), pointer :: prepare
    real(c_double), pointer :: pivots(:)
    allocate (pivots(info%rows%count + 1))
    info%data = c_loc(pivots)
    map => mult
    prepare => set_up
    model%mult = c_funloc(map)
    model%set_up = c_funloc(prepare)
    model%apply = c_funloc(apply)
    model%apply_transpose = c_funloc(apply)
    create = 0
  end function

  integer(c_int) function mult(info, x, y) bind(c, name='')
    type(resolvent_call), intent(inout) :: info
    real(c_double), intent(in) :: x(*)
    real(c_double), intent(inout) :: y(*)
    real(c_double) :: total
    call MPI_Allreduce(sum(x(:info%rows%count)), total, 1, MPI_DOUBLE_PRECISION, MPI_SUM, info%mpi_comm, mult)
    y(:info%rows%count) = x(:info%rows%count) + total / info%rows%size
  end function

  ! For a diagonal matrix.
  integer(c_int) function set_up(info, matrix) bind(c, name='')
    type(resolvent_call), intent(inout) :: info
    type(resolvent_rows), intent(in) :: matrix
    real(c_double), pointer :: pivots(:), values(:)
    call c_f_pointer(info%data, pivots, [info%rows%count])
    call c_f_pointer(matrix%values, values, [info%rows%count])
    pivots = values
    set_up = 0
  end function

  integer(c_int) function apply(info, x, y) bind(c, name='')
    type(resolvent_call), intent(inout) :: info
    real(c_double), intent(in) :: x(info%rows%count)
    real(c_double), intent(inout) :: y(info%rows%count)
    real(c_double), pointer :: pivots(:)
    call c_f_pointer(info%data, pivots, [info%rows%count])
    y = x / pivots
    apply = 0
  end function

end module
