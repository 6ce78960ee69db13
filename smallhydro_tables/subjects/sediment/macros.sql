-- Hydraulic size and particle limits: the SQL twin of formulas.py, lookups.py and limits.py.

{% block _standard_method %}{{ standard_name_macro("method") }}{% endblock %}

{% block _settling_ms %}
CREATE MACRO _settling_ms(method, d_m, r, nu, temp_c) AS CASE method
    WHEN 'stokes' THEN r * {{ g }} * d_m * d_m / (18 * nu)
    WHEN 'ferguson_church' THEN r * {{ g }} * d_m * d_m / (18 * nu + sqrt(0.75 * r * {{ g }} * pow(d_m, 3)))
    WHEN 'rubey' THEN (sqrt(2 / 3 * r * {{ g }} * pow(d_m, 3) + 36 * nu * nu) - 6 * nu) / d_m
    WHEN 'goncharov' THEN CASE
        WHEN d_m <= {{ formulas.GONCHAROV_LAMINAR_TO_M | double }} THEN r * {{ g }} * d_m * d_m / (24 * nu)
        WHEN d_m <= {{ formulas.GONCHAROV_TURBULENT_FROM_M | double }} THEN r * (67.6 * d_m + 0.0052 * (temp_c / 26 - 1))
        ELSE 1.068 * sqrt(r * {{ g }} * d_m)
    END
END;
{% endblock %}

{% block settling_velocity %}
{% set sizes, velocities = lookups.printed_curve() %}
{% set printed = lookups.printed_conditions() %}
{% call lookup(
    "settling_velocity",
    "d_mm, method, temp_c, grain_density",
    [
        unknown("method"),
        (
            "(_d).standard = 'arkhangelsky' AND NOT ((_a).d_mm BETWEEN %s AND %s AND (_a).temp_c = %s AND (_a).grain_density = %s)"
                % (sizes[0] | double, sizes[-1] | double, printed.temp_c | double, printed.grain_density | double),
            lookups.explain_print() | quoted,
        ),
    ],
    derived={
        "standard": "_standard_method((_a).method)",
        "water": "_water_density_kgm3((_a).temp_c)",
        "nu": "_water_viscosity_m2s((_a).temp_c)",
    }
) %}
    CASE WHEN (_d).standard = 'arkhangelsky' THEN {{ linear(sizes, velocities, "(_a).d_mm") }}
    ELSE 1000 * _settling_ms((_d).standard, (_a).d_mm / 1000, (_a).grain_density / (_d).water - 1, (_d).nu, (_a).temp_c)
    END
{% endcall %}
{% endblock %}

{% block _step_limit_mm %}
{% set source = module("sediment.limits") %}
CREATE MACRO _step_limit_mm(turbine, head_m) AS CASE
{% for name, (heads, limits) in source.limit_rows().items() %}
    {% for head in heads %}
    WHEN turbine = {{ name | quoted }} AND head_m <= {{ head | double }} THEN {{ limits[loop.index0] | double }}
    {% endfor %}
{% endfor %}
END;
{% endblock %}

{% block particle_limit %}
{% set source = module("sediment.limits") %}
{% set no_limit %}
    'head_m=', (_a).head_m, ': ', CASE (_d).standard
    {% for name in known("turbine") %}
        WHEN {{ name | quoted }} THEN {{ source.explain_no_limit(name) | quoted }}
    {% endfor %}
    END
{% endset %}
{% call lookup(
    "particle_limit", "turbine, head_m, interp",
    [
        unknown("turbine"), not_one_of("interp", source.LIMIT_INTERPOLATIONS),
        ("_step_limit_mm((_d).standard, (_a).head_m) IS NULL", no_limit),
    ],
    derived={"standard": "_standard_turbine((_a).turbine)"}
) %}
    CASE
        WHEN (_a).interp = 'step' THEN _step_limit_mm((_d).standard, (_a).head_m)
    {% for name, (heads, limits) in source.limit_rows().items() %}
        WHEN (_d).standard = {{ name | quoted }} THEN {{ linear(heads, limits, "(_a).head_m") }}
    {% endfor %}
    END
{% endcall %}
{% endblock %}
