! fenchel for Fortran 2008: the functions of fenchel.h, which states their contracts, with Fortran's strings, arrays
! and optional arguments. Compile this file with your own compiler, and link libfenchel.
module fenchel
  use, intrinsic :: iso_c_binding
  implicit none
  private

  public :: fenchel_message, fenchel_status_name, fenchel_version, fenchel_open, fenchel_open_fluid, fenchel_tabulate
  public :: fenchel_fallback_notice
  public :: fenchel_save, fenchel_get_limits, fenchel_prepare, fenchel_output_count, fenchel_lookup
  public :: fenchel_lookup_batch, fenchel_source_notices, fenchel_query_notices, fenchel_source_free, fenchel_query_free
  public :: fenchel_open_mixture, fenchel_component_count, fenchel_component_name, fenchel_flash, fenchel_mixture_free
  public :: fenchel_mixture_notices, fenchel_most_phases, fenchel_flash_states, fenchel_fugacity

  integer(c_int), parameter, public :: fenchel_success = 0, fenchel_failure = 1, fenchel_input_error = 2, &
                                       fenchel_out_of_memory = 3
  integer(c_int), parameter, public :: fenchel_ok = 0, fenchel_out_of_range = 1, fenchel_bad_input = 2, &
                                       fenchel_not_converged = 3, fenchel_ambiguous = 4, fenchel_clamped = 5, &
                                       fenchel_solid = 7, fenchel_approximate = 8
  integer(c_int), parameter, public :: fenchel_backend_auto = 0, fenchel_backend_cuda = 1, fenchel_backend_cpu = 2, &
                                       fenchel_backend_reference = 3
  integer(c_int), parameter, public :: fenchel_phase_stable = 0, fenchel_phase_liquid = 1, fenchel_phase_vapour = 2
  integer(c_int), parameter, public :: fenchel_most_outputs = 32

  type, public :: fenchel_source
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, public :: fenchel_query
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, public :: fenchel_mixture
    type(c_ptr) :: handle = c_null_ptr
  end type

  ! The last index is the feed: amount(phase, feed) and x(component, phase, feed). Only fenchel_flash_states
  ! allocates those after status.
  type, public :: fenchel_flash_results
    integer(c_int32_t), allocatable :: phases(:), iterations(:)
    real(c_double), allocatable :: amount(:, :), x(:, :, :), G(:), margin(:)
    integer(c_int8_t), allocatable :: status(:), kind(:, :)
    real(c_double), allocatable :: Z(:, :), density(:, :), T(:), p(:), rho(:), e(:), h(:), s(:), c(:)
  end type

  type, bind(c) :: flash_arrays
    type(c_ptr) :: phases, amount, x, G, margin, iterations, status
    type(c_ptr) :: kind = c_null_ptr, Z = c_null_ptr, density = c_null_ptr, bulk(7) = c_null_ptr
  end type

  type, bind(c), public :: fenchel_execution
    integer(c_int) :: backend = fenchel_backend_auto, threads = 0, device_memory = 0
    type(c_ptr) :: stream = c_null_ptr
  end type

  type, bind(c), public :: fenchel_limits
    real(c_double) :: T(2), p(2), rho(2), T_critical, p_critical, rho_critical
  end type

  type, bind(c) :: table_options
    type(c_ptr) :: pairs = c_null_ptr, outputs = c_null_ptr
    real(c_double) :: T(2) = 0, p(2) = 0, rho(2) = 0, tolerance = 0
    integer(c_int64_t) :: nodes = 0
    integer(c_size_t) :: memory_limit = 0
    integer(c_int) :: extrapolate = 0
    integer(c_int64_t) :: consistent = 0
  end type

  type, bind(c) :: fluid_options
    integer(c_int) :: equation = 0, extrapolate = 0
    type(c_ptr) :: reference = c_null_ptr
  end type

  type, bind(c) :: query_options
    integer(c_int) :: phase = fenchel_phase_stable, clamp = 0
  end type

  interface
    type(c_ptr) function c_message() bind(c, name="fenchel_message")
      import
    end function
    type(c_ptr) function c_status_name(status) bind(c, name="fenchel_status_name")
      import
      integer(c_int), value :: status
    end function
    type(c_ptr) function c_version() bind(c, name="fenchel_version")
      import
    end function
    type(c_ptr) function c_fallback_notice() bind(c, name="fenchel_fallback_notice")
      import
    end function
    integer(c_int) function c_refuse(message) bind(c, name="fenchel_refuse")
      import
      character(kind=c_char), intent(in) :: message(*)
    end function
    integer(c_int) function c_open(name, source) bind(c, name="fenchel_open")
      import
      character(kind=c_char), intent(in) :: name(*)
      type(c_ptr), intent(out) :: source
    end function
    integer(c_int) function c_open_fluid(name, options, options_size, fluid) bind(c, name="fenchel_open_fluid_sized")
      import
      character(kind=c_char), intent(in) :: name(*)
      type(fluid_options), intent(in) :: options
      integer(c_size_t), value :: options_size
      type(c_ptr), intent(out) :: fluid
    end function
    integer(c_int) function c_tabulate(fluid, options, options_size, execution, execution_size, table) &
        bind(c, name="fenchel_tabulate_sized")
      import
      type(c_ptr), value :: fluid
      type(table_options), intent(in) :: options
      integer(c_size_t), value :: options_size
      type(fenchel_execution), intent(in) :: execution
      integer(c_size_t), value :: execution_size
      type(c_ptr), intent(out) :: table
    end function
    integer(c_int) function c_save(table, path) bind(c, name="fenchel_save")
      import
      type(c_ptr), value :: table
      character(kind=c_char), intent(in) :: path(*)
    end function
    integer(c_int) function c_get_limits(source, limits) bind(c, name="fenchel_get_limits")
      import
      type(c_ptr), value :: source
      type(fenchel_limits), intent(out) :: limits
    end function
    integer(c_int) function c_source_notices(source, lines) bind(c, name="fenchel_source_notices")
      import
      type(c_ptr), value :: source
      type(c_ptr), intent(out) :: lines
    end function
    type(c_ptr) function c_query_notices(query) bind(c, name="fenchel_query_notices")
      import
      type(c_ptr), value :: query
    end function
    integer(c_int) function c_prepare(source, inputs, outputs, options, options_size, query) &
        bind(c, name="fenchel_prepare_sized")
      import
      type(c_ptr), value :: source
      character(kind=c_char), intent(in) :: inputs(*), outputs(*)
      type(query_options), intent(in) :: options
      integer(c_size_t), value :: options_size
      type(c_ptr), intent(out) :: query
    end function
    pure integer(c_int) function c_output_count(query) bind(c, name="fenchel_output_count")
      import
      type(c_ptr), value :: query
    end function
    integer(c_int) function c_lookup(query, x, y, values) bind(c, name="fenchel_lookup")
      import
      type(c_ptr), value :: query
      real(c_double), value :: x, y
      real(c_double), intent(out) :: values(*)
    end function
    integer(c_int) function c_lookup_batch(query, count, x, y, columns, status, execution, execution_size) &
        bind(c, name="fenchel_lookup_batch_sized")
      import
      type(c_ptr), value :: query
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: x(*), y(*)
      type(c_ptr), intent(in) :: columns(*)
      integer(c_int8_t), intent(out) :: status(*)
      type(fenchel_execution), intent(in) :: execution
      integer(c_size_t), value :: execution_size
    end function
    subroutine c_source_free(source) bind(c, name="fenchel_source_free")
      import
      type(c_ptr), value :: source
    end subroutine
    subroutine c_query_free(query) bind(c, name="fenchel_query_free")
      import
      type(c_ptr), value :: query
    end subroutine
    integer(c_int) function c_open_mixture(path, mixture) bind(c, name="fenchel_open_mixture")
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), intent(out) :: mixture
    end function
    pure integer(c_int) function c_component_count(mixture) bind(c, name="fenchel_component_count")
      import
      type(c_ptr), value :: mixture
    end function
    type(c_ptr) function c_component_name(mixture, component) bind(c, name="fenchel_component_name")
      import
      type(c_ptr), value :: mixture
      integer(c_int), value :: component
    end function
    integer(c_int) function c_mixture_notices(mixture, count, T, lines) bind(c, name="fenchel_mixture_notices")
      import
      type(c_ptr), value :: mixture
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: T(*)
      type(c_ptr), intent(out) :: lines
    end function
    integer(c_int) function c_flash(mixture, count, z, T, common_T, results, execution, execution_size) &
        bind(c, name="fenchel_flash_sized")
      import
      type(c_ptr), value :: mixture, T
      integer(c_size_t), value :: count
      real(c_double), intent(in) :: z(*)
      real(c_double), value :: common_T
      type(flash_arrays), intent(in) :: results
      type(fenchel_execution), intent(in) :: execution
      integer(c_size_t), value :: execution_size
    end function
    integer(c_int) function c_flash_states(mixture, count, z, inputs, x, y, start, results, results_size, execution, &
                                           execution_size) bind(c, name="fenchel_flash_states_sized")
      import
      type(c_ptr), value :: mixture, start
      integer(c_size_t), value :: count, results_size, execution_size
      real(c_double), intent(in) :: z(*), x(*), y(*)
      character(kind=c_char), intent(in) :: inputs(*)
      type(flash_arrays), intent(in) :: results
      type(fenchel_execution), intent(in) :: execution
    end function
    pure integer(c_int) function c_most_phases(mixture) bind(c, name="fenchel_most_phases")
      import
      type(c_ptr), value :: mixture
    end function
    integer(c_int) function c_fugacity(mixture, x, T, p, phase, ln_phi, Z) bind(c, name="fenchel_fugacity")
      import
      type(c_ptr), value :: mixture
      real(c_double), intent(in) :: x(*)
      real(c_double), value :: T, p
      integer(c_int), value :: phase
      real(c_double), intent(out) :: ln_phi(*), Z
    end function
    subroutine c_mixture_free(mixture) bind(c, name="fenchel_mixture_free")
      import
      type(c_ptr), value :: mixture
    end subroutine
    integer(c_size_t) function c_length(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  function fenchel_message() result(text)
    character(:), allocatable :: text
    call from_c(c_message(), text)
  end function

  function fenchel_status_name(status) result(text)
    integer(c_int), intent(in) :: status
    character(:), allocatable :: text
    call from_c(c_status_name(status), text)
  end function

  function fenchel_version() result(text)
    character(:), allocatable :: text
    call from_c(c_version(), text)
  end function

  function fenchel_fallback_notice() result(text)
    character(:), allocatable :: text
    call from_c(c_fallback_notice(), text)
  end function

  integer(c_int) function fenchel_open(name_or_path, source) result(code)
    character(*), intent(in) :: name_or_path
    type(fenchel_source), intent(out) :: source
    code = c_open(trim(name_or_path)//c_null_char, source%handle)
  end function

  integer(c_int) function fenchel_open_fluid(name_or_path, fluid, equation, extrapolate, reference) result(code)
    character(*), intent(in) :: name_or_path
    type(fenchel_source), intent(out) :: fluid
    integer, intent(in), optional :: equation
    logical, intent(in), optional :: extrapolate
    character(*), intent(in), optional :: reference
    character(:, c_char), allocatable, target :: reference_text
    type(fluid_options) :: options
    options = fluid_options(extrapolate=flag(extrapolate))
    if (present(equation)) options%equation = equation
    if (present(reference)) then
      reference_text = trim(reference)//c_null_char
      options%reference = c_loc(reference_text)
    end if
    code = c_open_fluid(trim(name_or_path)//c_null_char, options, c_sizeof(options), fluid%handle)
  end function

  integer(c_int) function fenchel_tabulate(fluid, table, pairs, outputs, T, p, rho, tolerance, nodes, memory_limit, &
                                           extrapolate, execution, consistent) result(code)
    type(fenchel_source), intent(in) :: fluid
    type(fenchel_source), intent(out) :: table
    character(*), intent(in), optional :: pairs, outputs
    real(c_double), intent(in), optional :: T(2), p(2), rho(2), tolerance
    integer, intent(in), optional :: nodes
    integer(c_size_t), intent(in), optional :: memory_limit
    logical, intent(in), optional :: extrapolate, consistent
    type(fenchel_execution), intent(in), optional :: execution
    character(:, c_char), allocatable, target :: pairs_text, outputs_text
    type(table_options) :: options
    options = table_options(extrapolate=flag(extrapolate), consistent=flag(consistent))
    if (present(pairs)) then
      pairs_text = trim(pairs)//c_null_char
      options%pairs = c_loc(pairs_text)
    end if
    if (present(outputs)) then
      outputs_text = trim(outputs)//c_null_char
      options%outputs = c_loc(outputs_text)
    end if
    if (present(T)) options%T = T
    if (present(p)) options%p = p
    if (present(rho)) options%rho = rho
    if (present(tolerance)) options%tolerance = tolerance
    if (present(nodes)) options%nodes = nodes
    if (present(memory_limit)) options%memory_limit = memory_limit
    code = c_tabulate(fluid%handle, options, c_sizeof(options), or_default(execution), execution_bytes(), table%handle)
  end function

  integer(c_int) function fenchel_save(table, path) result(code)
    type(fenchel_source), intent(in) :: table
    character(*), intent(in) :: path
    code = c_save(table%handle, trim(path)//c_null_char)
  end function

  integer(c_int) function fenchel_get_limits(source, limits) result(code)
    type(fenchel_source), intent(in) :: source
    type(fenchel_limits), intent(out) :: limits
    code = c_get_limits(source%handle, limits)
  end function

  integer(c_int) function fenchel_source_notices(source, lines) result(code)
    type(fenchel_source), intent(in) :: source
    character(:), allocatable, intent(out) :: lines
    type(c_ptr) :: text
    code = c_source_notices(source%handle, text)
    call from_c(text, lines)
  end function

  function fenchel_query_notices(query) result(lines)
    type(fenchel_query), intent(in) :: query
    character(:), allocatable :: lines
    call from_c(c_query_notices(query%handle), lines)
  end function

  integer(c_int) function fenchel_prepare(source, inputs, outputs, query, phase, clamp) result(code)
    type(fenchel_source), intent(in) :: source
    character(*), intent(in) :: inputs, outputs
    type(fenchel_query), intent(out) :: query
    integer(c_int), intent(in), optional :: phase
    logical, intent(in), optional :: clamp
    type(query_options) :: options
    options = query_options(clamp=flag(clamp))
    if (present(phase)) options%phase = phase
    code = c_prepare(source%handle, trim(inputs)//c_null_char, trim(outputs)//c_null_char, options, &
                     c_sizeof(options), query%handle)
  end function

  pure integer(c_int) function fenchel_output_count(query)
    type(fenchel_query), intent(in) :: query
    fenchel_output_count = c_output_count(query%handle)
  end function

  ! Gives fenchel_bad_input if `values` is too short for the outputs.
  integer(c_int) function fenchel_lookup(query, x, y, values) result(status)
    type(fenchel_query), intent(in) :: query
    real(c_double), intent(in) :: x, y
    real(c_double), intent(out), contiguous :: values(:)
    status = fenchel_bad_input
    if (size(values) >= fenchel_output_count(query)) status = c_lookup(query%handle, x, y, values)
  end function

  ! Output k of point i goes to values(i, k).
  integer(c_int) function fenchel_lookup_batch(query, x, y, values, status, execution) result(code)
    type(fenchel_query), intent(in) :: query
    real(c_double), intent(in), contiguous :: x(:), y(:)
    real(c_double), intent(out), contiguous, target :: values(:, :)
    integer(c_int8_t), intent(out), contiguous :: status(:)
    type(fenchel_execution), intent(in), optional :: execution
    type(c_ptr) :: columns(fenchel_most_outputs)
    integer(c_size_t) :: count
    integer :: k
    count = size(x, kind=c_size_t)
    if (size(y, kind=c_size_t) /= count .or. size(status, kind=c_size_t) /= count .or. &
        size(values, 1, c_size_t) /= count .or. size(values, 2) < fenchel_output_count(query)) then
      code = c_refuse("y, status and values need a row for each x, and values a column for each output"//c_null_char)
      return
    end if
    columns = c_null_ptr
    do k = 1, merge(fenchel_output_count(query), 0, count > 0)
      columns(k) = c_loc(values(1, k))
    end do
    code = c_lookup_batch(query%handle, count, x, y, columns, status, or_default(execution), execution_bytes())
  end function

  subroutine fenchel_source_free(source)
    type(fenchel_source), intent(inout) :: source
    call c_source_free(source%handle)
    source%handle = c_null_ptr
  end subroutine

  subroutine fenchel_query_free(query)
    type(fenchel_query), intent(inout) :: query
    call c_query_free(query%handle)
    query%handle = c_null_ptr
  end subroutine

  integer(c_int) function fenchel_open_mixture(path, mixture) result(code)
    character(*), intent(in) :: path
    type(fenchel_mixture), intent(out) :: mixture
    code = c_open_mixture(trim(path)//c_null_char, mixture%handle)
  end function

  pure integer(c_int) function fenchel_component_count(mixture)
    type(fenchel_mixture), intent(in) :: mixture
    fenchel_component_count = c_component_count(mixture%handle)
  end function

  ! Components count from 1. Empty if there is no such one.
  function fenchel_component_name(mixture, component) result(text)
    type(fenchel_mixture), intent(in) :: mixture
    integer, intent(in) :: component
    character(:), allocatable :: text
    type(c_ptr) :: name
    text = ""
    name = c_component_name(mixture%handle, component - 1)
    if (c_associated(name)) call from_c(name, text)
  end function

  integer(c_int) function fenchel_mixture_notices(mixture, lines, T) result(code)
    type(fenchel_mixture), intent(in) :: mixture
    character(:), allocatable, intent(out) :: lines
    real(c_double), intent(in), optional :: T(:)
    type(c_ptr) :: text
    if (present(T)) then
      code = c_mixture_notices(mixture%handle, size(T, kind=c_size_t), T, text)
    else
      code = c_mixture_notices(mixture%handle, 0_c_size_t, [0.0_c_double], text)
    end if
    call from_c(text, lines)
  end function

  ! Splits each feed z(:, feed). T has one temperature for all of them, or one for each. The arrays are on the host.
  integer(c_int) function fenchel_flash(mixture, z, results, T, execution) result(code)
    type(fenchel_mixture), intent(in) :: mixture
    real(c_double), intent(in), contiguous :: z(:, :)
    type(fenchel_flash_results), intent(out), target :: results
    real(c_double), intent(in), optional :: T(:)
    type(fenchel_execution), intent(in), optional :: execution
    real(c_double), allocatable, target :: each_T(:)
    type(c_ptr) :: temperatures
    integer(c_size_t) :: count
    integer :: n
    n = fenchel_component_count(mixture)
    count = size(z, 2, c_size_t)
    if (size(z, 1) /= n) then
      code = c_refuse("z needs a row for each of the mixture's components"//c_null_char)
      return
    end if
    allocate (results%phases(count), results%iterations(count), results%amount(n, count), results%x(n, n, count), &
              results%G(count), results%margin(count), results%status(count))
    code = fenchel_success
    if (count == 0) return
    temperatures = c_null_ptr
    if (present(T)) then
      if (size(T) /= 1 .and. size(T, kind=c_size_t) /= count) then
        code = c_refuse("T needs one temperature, or one for each feed"//c_null_char)
        return
      end if
      each_T = reshape(T, [count], pad=T)
      temperatures = c_loc(each_T)
    end if
    code = c_flash(mixture%handle, count, z, temperatures, 0.0_c_double, &
                   flash_arrays(c_loc(results%phases), c_loc(results%amount), c_loc(results%x), c_loc(results%G), &
                                c_loc(results%margin), c_loc(results%iterations), c_loc(results%status)), &
                   or_default(execution), execution_bytes())
  end function

  pure integer(c_int) function fenchel_most_phases(mixture)
    type(fenchel_mixture), intent(in) :: mixture
    fenchel_most_phases = c_most_phases(mixture%handle)
  end function

  ! Splits each feed z(:, feed) at x(feed) and y(feed), the pair that `inputs` names. With `warm`, it starts from what
  ! `results` holds, if that is an earlier result of the same shape. The arrays are on the host.
  integer(c_int) function fenchel_flash_states(mixture, z, inputs, x, y, results, warm, execution) result(code)
    type(fenchel_mixture), intent(in) :: mixture
    real(c_double), intent(in), contiguous :: z(:, :), x(:), y(:)
    character(*), intent(in) :: inputs
    type(fenchel_flash_results), intent(inout), target :: results
    logical, intent(in), optional :: warm
    type(fenchel_execution), intent(in), optional :: execution
    type(flash_arrays), target :: arrays
    real(c_double), allocatable :: own_x(:), own_y(:)
    type(c_ptr) :: start
    integer(c_size_t) :: count
    logical :: fits
    count = size(z, 2, c_size_t)
    if (size(z, 1) /= fenchel_component_count(mixture) .or. size(x, kind=c_size_t) /= count .or. &
        size(y, kind=c_size_t) /= count) then
      code = c_refuse("z needs a row for each component, and x and y a number for each feed"//c_null_char)
      return
    end if
    allocate (own_x, source=x)  ! Either may be one of the arrays of `results`.
    allocate (own_y, source=y)
    fits = allocated(results%density)
    if (fits) fits = all(shape(results%x) == [size(z, 1), fenchel_most_phases(mixture), size(z, 2)])
    if (.not. fits) call allocate_states(results, size(z, 1), fenchel_most_phases(mixture), count)
    code = fenchel_success
    if (count == 0) return
    arrays = flash_arrays(c_loc(results%phases), c_loc(results%amount), c_loc(results%x), c_loc(results%G), &
                          c_loc(results%margin), c_loc(results%iterations), c_loc(results%status), &
                          c_loc(results%kind), c_loc(results%Z), c_loc(results%density), &
                          [c_loc(results%T), c_loc(results%p), c_loc(results%rho), c_loc(results%e), &
                           c_loc(results%h), c_loc(results%s), c_loc(results%c)])
    start = c_null_ptr
    if (fits .and. flag(warm) == 1) start = c_loc(arrays)
    code = c_flash_states(mixture%handle, count, z, trim(inputs)//c_null_char, own_x, own_y, start, arrays, &
                          c_sizeof(arrays), or_default(execution), execution_bytes())
  end function

  ! No feed has a phase yet, so a start from these is a cold one.
  subroutine allocate_states(results, n, m, count)
    type(fenchel_flash_results), intent(out) :: results
    integer, intent(in) :: n, m
    integer(c_size_t), intent(in) :: count
    allocate (results%phases(count), results%iterations(count), results%amount(m, count), results%x(n, m, count), &
              results%G(count), results%margin(count), results%status(count), results%kind(m, count), &
              results%Z(m, count), results%density(m, count), results%T(count), results%p(count), results%rho(count), &
              results%e(count), results%h(count), results%s(count), results%c(count))
    results%phases = 0
  end subroutine

  integer(c_int) function fenchel_fugacity(mixture, x, T, p, ln_phi, Z, phase) result(code)
    type(fenchel_mixture), intent(in) :: mixture
    real(c_double), intent(in), contiguous :: x(:)
    real(c_double), intent(in) :: T, p
    real(c_double), intent(out), contiguous :: ln_phi(:)
    real(c_double), intent(out), optional :: Z
    integer(c_int), intent(in), optional :: phase
    real(c_double) :: own_Z
    integer(c_int) :: root
    if (size(x) /= fenchel_component_count(mixture) .or. size(ln_phi) /= size(x)) then
      code = c_refuse("x and ln_phi need a number for each of the mixture's components"//c_null_char)
      return
    end if
    root = fenchel_phase_stable
    if (present(phase)) root = phase
    code = c_fugacity(mixture%handle, x, T, p, root, ln_phi, own_Z)
    if (present(Z) .and. code == fenchel_success) Z = own_Z
  end function

  subroutine fenchel_mixture_free(mixture)
    type(fenchel_mixture), intent(inout) :: mixture
    call c_mixture_free(mixture%handle)
    mixture%handle = c_null_ptr
  end subroutine

  integer(c_int) function flag(switch)
    logical, intent(in), optional :: switch
    flag = 0
    if (present(switch)) flag = merge(1, 0, switch)
  end function

  type(fenchel_execution) function or_default(execution)
    type(fenchel_execution), intent(in), optional :: execution
    or_default = fenchel_execution()
    if (present(execution)) or_default = execution
  end function

  integer(c_size_t) function execution_bytes()
    type(fenchel_execution) :: execution
    execution_bytes = c_sizeof(execution)
  end function

  subroutine from_c(pointer, text)
    type(c_ptr), intent(in) :: pointer
    character(:), allocatable, intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(pointer, letters, [c_length(pointer)])
    allocate (character(size(letters)) :: text)
    if (size(letters) > 0) text = transfer(letters, text)
  end subroutine

end module
