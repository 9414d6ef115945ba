! Solid-fuel ignition in Fortran: -Laplace u = lambda exp(u) on the unit square, with u = 0 on its boundary.
!
!   gfortran -O2 -shared -fPIC "$(resolvent include-dir)/resolvent.f90" bratu.f90 -o bratu.so
!   resolvent example library -library_path bratu.so -library_parameters 6 -da_refine 4 -pc_type mg -snes_monitor
module bratu
  use resolvent
  implicit none
  private

  ! A point's neighbours: west, east, south and north.
  integer, parameter :: di(4) = [-1, 1, 0, 0], dj(4) = [0, 0, -1, 1]

contains

  integer(c_int) function create(info, model) bind(c, name='resolvent_create') result(status)
    type(resolvent_call), intent(inout) :: info
    type(resolvent_model), intent(inout) :: model
    status = 0
    if (info%grid%dimension /= 2 .or. info%grid%dof /= 1 .or. info%parameter_count /= 1) &
      status = resolvent_fail(info, 1, 'it needs a plane grid with one unknown at a point, and lambda')
    model%residual = c_funloc(residual)
    model%jacobian = c_funloc(jacobian)
    model%pattern = c_funloc(pattern)
    model%max_entries = 5 * info%rows%count
  end function

  ! The arrays are Resolvent's own, seen with the indices of the grid.
  integer(c_int) function residual(info, u, f) bind(c, name='') result(status)
    type(resolvent_call), intent(inout) :: info
    real(c_double), intent(in) :: u(info%grid%ghost_start(1):info%grid%ghost_end(1) - 1, info%grid%ghost_start(2):*)
    real(c_double), intent(inout) :: f(info%grid%start(1):info%grid%end(1) - 1, info%grid%start(2):*)
    real(c_double) :: weights(4), source
    integer :: i, j, n
    call discretise(info, weights, source)
    do j = info%grid%start(2), info%grid%end(2) - 1
      do i = info%grid%start(1), info%grid%end(1) - 1
        f(i, j) = sum(weights) * u(i, j)
        if (.not. inside(info%grid, i, j)) cycle
        f(i, j) = f(i, j) - source * exp(u(i, j))
        do n = 1, 4
          if (inside(info%grid, i + di(n), j + dj(n))) f(i, j) = f(i, j) - weights(n) * u(i + di(n), j + dj(n))
        end do
      end do
    end do
    status = 0
  end function

  ! Each row has five entries: the point, and then its neighbours. Repeats add up, so a neighbour that the row
  ! does without is given as the point again, with the value zero.
  integer(c_int) function pattern(info, row_pointers, columns) bind(c, name='') result(status)
    type(resolvent_call), intent(inout) :: info
    integer(c_int32_t), intent(out) :: row_pointers(0:info%rows%count)
    integer(c_int64_t), intent(out) :: columns(0:4, info%grid%start(1):info%grid%end(1) - 1, info%grid%start(2):*)
    integer :: i, j, place, width
    row_pointers = [(5 * i, i = 0, int(info%rows%count))]
    width = info%grid%ghost_end(1) - info%grid%ghost_start(1)
    do j = info%grid%start(2), info%grid%end(2) - 1
      do i = info%grid%start(1), info%grid%end(1) - 1
        place = i - info%grid%ghost_start(1) + width * (j - info%grid%ghost_start(2))
        columns(:, i, j) = place + [0, merge(di + width * dj, 0, coupled(info%grid, i, j))]
      end do
    end do
    status = 0
  end function

  integer(c_int) function jacobian(info, u, values) bind(c, name='') result(status)
    type(resolvent_call), intent(inout) :: info
    real(c_double), intent(in) :: u(info%grid%ghost_start(1):info%grid%ghost_end(1) - 1, info%grid%ghost_start(2):*)
    real(c_double), intent(inout) :: values(0:4, info%grid%start(1):info%grid%end(1) - 1, info%grid%start(2):*)
    real(c_double) :: weights(4), source
    integer :: i, j
    call discretise(info, weights, source)
    do j = info%grid%start(2), info%grid%end(2) - 1
      do i = info%grid%start(1), info%grid%end(1) - 1
        values(0, i, j) = sum(weights)
        if (inside(info%grid, i, j)) values(0, i, j) = sum(weights) - source * exp(u(i, j))
        where (coupled(info%grid, i, j)) values(1:, i, j) = -weights
      end do
    end do
    status = 0
  end function

  ! The weights of the neighbours and of the source, on whichever grid the solver asks for.
  subroutine discretise(info, weights, source)
    type(resolvent_call), intent(in) :: info
    real(c_double), intent(out) :: weights(4), source
    real(c_double), pointer :: lambda(:)
    real(c_double) :: h(2)
    lambda => resolvent_parameters(info)
    h = 1.0_c_double / (info%grid%size(:2) - 1)
    weights = [h(2) / h(1), h(2) / h(1), h(1) / h(2), h(1) / h(2)]
    source = lambda(1) * h(1) * h(2)
  end subroutine

  elemental logical function inside(grid, i, j)
    type(resolvent_grid), intent(in) :: grid
    integer, intent(in) :: i, j
    inside = i > 0 .and. j > 0 .and. i < grid%size(1) - 1 .and. j < grid%size(2) - 1
  end function

  pure function coupled(grid, i, j)
    type(resolvent_grid), intent(in) :: grid
    integer, intent(in) :: i, j
    logical :: coupled(4)
    coupled = inside(grid, i, j) .and. inside(grid, i + di, j + dj)
  end function

end module
