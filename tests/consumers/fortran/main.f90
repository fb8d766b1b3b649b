! Carbon dioxide, as Span and Wagner's equation gives it. Every procedure and option of the module is used.
program consumer
  use, intrinsic :: iso_c_binding, only: dp => c_double, c_int8_t, c_size_t
  use fenchel
  implicit none
  type(fenchel_source) :: fluid, table
  type(fenchel_query) :: query
  type(fenchel_limits) :: limits
  character(20) :: padded = "co2.h5"
  real(dp) :: state(2), values(2, 2), inputs(2, 2)
  integer(c_int8_t) :: status(2)
  character(:), allocatable :: lines

  call check(fenchel_message() == "", "empty message")
  call check(index(fenchel_version(), ".") > 1, "version")
  call check(fenchel_open("no such fluid", fluid) == fenchel_input_error, "code")
  call check(index(fenchel_message(), "no such fluid") > 0, "message")
  call check(fenchel_open_fluid("CO2", fluid, reference="NBP") == fenchel_input_error, "no normal boiling point")
  call check(index(fenchel_message(), "101325 Pa") > 0, "its message")
  call check(fenchel_open_fluid("CO2", fluid, equation=0, extrapolate=.true.) == fenchel_success, "fluid")
  call check(fenchel_get_limits(fluid, limits) == fenchel_success, "fluid's limits")
  call check(limits%T(2) > 5000, "extrapolation")
  call check(fenchel_source_notices(fluid, lines) == fenchel_success, "notices")
  call check(lines == "", "no notices")
  call check(fenchel_prepare(fluid, "p,T", "rho", query, phase=fenchel_phase_liquid) == fenchel_success, "phase")
  call check(fenchel_lookup(query, 4e6_dp, 280.0_dp, state) == fenchel_ok, "superheated status")
  call check(state(1) > 800, "superheated liquid")
  call fenchel_query_free(query)

  call check(fenchel_tabulate(fluid, table, memory_limit=100_c_size_t) == fenchel_input_error, "memory limit")
  call check(fenchel_tabulate(fluid, table, nodes=-1) == fenchel_input_error, "nodes")
  call check(fenchel_tabulate(fluid, table, pairs="rho,T", outputs="p,Q", T=[280.0_dp, 320.0_dp], p=[1e6_dp, 2e7_dp], &
                              rho=[30.0_dp, 900.0_dp], tolerance=1e-4_dp, extrapolate=.false.) == fenchel_success, "table")
  call check(fenchel_save(table, padded) == fenchel_success, "save")
  call fenchel_source_free(table)
  call check(fenchel_open(padded, table) == fenchel_success, "load")
  call check(fenchel_get_limits(table, limits) == fenchel_success, "limits")
  call check(near(limits%rho(2), 900.0_dp), "range")
  call check(near(limits%T_critical, 304.128_dp), "critical point")

  call check(fenchel_prepare(table, "T,rho", "p,Q", query, clamp=.true.) == fenchel_success, "query")
  call check(fenchel_lookup(query, 300.0_dp, 400.0_dp, state) == fenchel_ok, "status")
  call check(near(state(1), 6.7131e6_dp), "pressure")
  call check(fenchel_lookup(query, 300.0_dp, 400.0_dp, state(1:1)) == fenchel_bad_input, "short array")

  inputs = reshape([310.0_dp, 327.71_dp, 500.0_dp, 100.0_dp], [2, 2])
  call check(fenchel_lookup_batch(query, inputs(1, :), inputs(2, :), values, status, &
                                  fenchel_execution(backend=fenchel_backend_cpu, threads=1)) == fenchel_success, "batch")
  call check(near(values(1, 1), 8e6_dp) .and. status(1) == fenchel_ok .and. status(2) == fenchel_clamped, "batch result")
  call check(fenchel_status_name(int(status(2))) == "clamped", "status name")
  call check(fenchel_lookup_batch(query, inputs(1, :), inputs(2, :), values(:, 1:1), status) == fenchel_input_error, &
             "shape")
  call check(index(fenchel_message(), "column for each output") > 0, "shape's message")

  call fenchel_query_free(query)
  call fenchel_source_free(table)
  call check(enthalpy_mismatch(consistent=.true.) < 1e-12_dp, "consistent table")
  call check(enthalpy_mismatch(consistent=.false.) > 1e-12_dp, "plain table")
  call fenchel_source_free(fluid)
  call check(fenchel_open("MM", fluid) == fenchel_success, "MM")
  call check(fenchel_prepare(fluid, "p,T", "mu", query) == fenchel_success, "viscosity")
  call check(index(fenchel_query_notices(query), "estimates") > 0, "query's notices")
  call fenchel_query_free(query)
  call fenchel_source_free(fluid)
  call check_flash()
  call check_flash_states()
  print "(a)", "passed"

contains

  ! How far a coarse table is from h = e + p/rho.
  real(dp) function enthalpy_mismatch(consistent)
    logical, intent(in) :: consistent
    real(dp), parameter :: p = 5.55e6_dp
    real(dp) :: rho_e_h(3)
    call check(fenchel_tabulate(fluid, table, pairs="p,T", T=[320.0_dp, 360.0_dp], p=[4e6_dp, 8e6_dp], &
                                tolerance=1e-3_dp, consistent=consistent) == fenchel_success, "coarse table")
    call check(fenchel_prepare(table, "p,T", "rho,e,h", query) == fenchel_success, "coarse query")
    call check(fenchel_lookup(query, p, 333.3_dp, rho_e_h) == fenchel_ok, "coarse status")
    enthalpy_mismatch = abs((rho_e_h(2) + p / rho_e_h(1)) / rho_e_h(3) - 1)
    call fenchel_query_free(query)
    call fenchel_source_free(table)
  end function

  ! With alpha = 0, NRTL is Margules's model, whose liquids have ln((1 - x)/x) = 2 tau (1 - 2 x).
  subroutine check_flash()
    type(fenchel_mixture) :: mixture
    type(fenchel_flash_results) :: split
    real(dp), parameter :: z(2, 2) = reshape([0.5_dp, 0.5_dp, 0.99_dp, 0.01_dp], [2, 2])
    real(dp) :: x
    integer :: file
    open (newunit=file, file="mixture.toml")
    write (file, "(a)") 'model = "NRTL"', 'components = ["oil", "water"]', 'tau_over_T = [[0, 450], [450, 0]]', &
      'alpha = [[0, 0], [0, 0]]'
    close (file)
    call check(fenchel_open_mixture("mixture.toml", mixture) == fenchel_success, "mixture")
    call check(fenchel_component_count(mixture) == 2, "components")
    call check(fenchel_component_name(mixture, 2) == "water", "component's name")
    call check(fenchel_component_name(mixture, 3) == "", "missing component")
    call check(fenchel_mixture_notices(mixture, lines, T=[25.0_dp]) == fenchel_success, "mixture's notices")
    call check(index(lines, "25 K") > 0, "doubtful temperature")
    call check(fenchel_flash(mixture, z, split, T=[300.0_dp]) == fenchel_success, "flash")
    call check(all(split%phases == [2, 1]) .and. all(split%status == fenchel_ok), "phases")
    x = split%x(2, 1, 1)
    call check(x < 0.1_dp .and. near(log((1 - x) / x), 3 * (1 - 2 * x)) .and. near(split%amount(2, 1), 0.5_dp), "liquids")
    call check(fenchel_flash(mixture, z, split, T=[500.0_dp, 300.0_dp]) == fenchel_success, "temperatures")
    call check(all(split%phases == 1), "above the consolute point")
    call check(fenchel_flash(mixture, z(1:1, :), split) == fenchel_input_error, "feeds' shape")
    call fenchel_mixture_free(mixture)
  end subroutine

  ! The phases have equal fugacities, and each pair leads back to them.
  subroutine check_flash_states()
    type(fenchel_mixture) :: mixture
    type(fenchel_flash_results) :: split
    real(dp), parameter :: z(2, 2) = reshape([0.5_dp, 0.5_dp, 0.9_dp, 0.1_dp], [2, 2]), p(2) = 3e6_dp, T(2) = 280
    real(dp) :: ln_phi(2, 2), own_Z
    integer :: file, k
    open (newunit=file, file="gas.toml")
    write (file, "(a)") 'model = "PR"', 'components = ["methane", "propane"]', 'kij = 0.02'
    close (file)
    call check(fenchel_open_mixture("gas.toml", mixture) == fenchel_success, "gas")
    call check(fenchel_flash_states(mixture, z, "T,p", T, p, split, warm=.true.) == fenchel_success, "flash by p,T")
    call check(all(split%phases == [2, 1]) .and. all(shape(split%x) == [2, 3, 2]), "phases by p,T")
    call check(all(split%kind(:, 1) == [fenchel_phase_liquid, fenchel_phase_vapour, 0]), "kinds")
    do k = 1, 2
      call check(fenchel_fugacity(mixture, split%x(:, k, 1), T(1), p(1), ln_phi(:, k), own_Z) == fenchel_success, "phi")
      call check(near(own_Z, split%Z(k, 1)), "Z")
    end do
    call check(near(split%x(1, 1, 1) * exp(ln_phi(1, 1)), split%x(1, 2, 1) * exp(ln_phi(1, 2))), "fugacities")
    call check(near(split%h(2) - split%e(2), p(2) / split%density(1, 2)), "h")
    call check(fenchel_flash_states(mixture, z, "rho,e", split%rho, split%e, split, warm=.true.) == fenchel_success, &
               "flash by rho,e")
    call check(near(split%T(1), T(1)) .and. near(split%p(1), p(1)) .and. split%c(1) < split%c(2), "state by rho,e")
    call check(fenchel_flash_states(mixture, z, "p,T", p(1:1), T, split) == fenchel_input_error, "states' shape")
    call fenchel_mixture_free(mixture)
  end subroutine

  subroutine check(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (holds) return
    print *, "wrong ", what, " (", fenchel_message(), ")"
    error stop
  end subroutine

  pure logical function near(value, expected)
    real(dp), intent(in) :: value, expected
    near = abs(value / expected - 1) < 1e-4_dp
  end function

end program
