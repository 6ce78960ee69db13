-- The types that suit a site: the SQL twin of formulas.py and of `machines` in selection.py.

{% block _turbine_site %}
{% call lookup("_turbine_site", "head_m, flow_m3s, units, frequency_hz, altitude_m", [("(_a).units % 1 != 0", "'units=', (_a).units, ' is out of range. Use a whole number.'")], like="select_turbines", nan="NULL") %}
    {'head': (_a).head_m, 'flow': (_a).flow_m3s / (_a).units, 'hz': (_a).frequency_hz, 'altitude': (_a).altitude_m}
{% endcall %}
{% endblock %}

{% block _runner_m %}
CREATE MACRO _runner_m(turbine, speed_rpm, head_m, nqe) AS sqrt(head_m) / speed_rpm * CASE turbine
{% for name, family in formulas.FAMILY.items() %}
    WHEN '{{ name }}' THEN {{ constant("reaction_runner_factor") | double }}
        * ({{ constant(family ~ "_runner_base") | double }} + {{ constant(family ~ "_runner_slope") | double }} * nqe)
{% endfor %}
    WHEN 'crossflow' THEN {{ constant("crossflow_speed_factor") | double }}
    WHEN 'pelton' THEN 60 * {{ constant("pelton_runner_factor") | double }}
    WHEN 'turgo' THEN 60 * {{ constant("turgo_runner_factor") | double }}
END;
{% endblock %}

{% block _suction_head_m %}
CREATE MACRO _suction_head_m(turbine, head_m, nqe, altitude_m) AS
    ({{ constant("atmosphere_kpa") | double }} * exp(-altitude_m / {{ constant("air_scale_height_m") | double }})
        - {{ constant("vapour_pressure_kpa") | double }}) / {{ g }}
    - head_m * CASE turbine
    {% for name, family in formulas.FAMILY.items() %}
        WHEN '{{ name }}' THEN {{ constant(family ~ "_thoma_factor") | double }} * pow(nqe, {{ constant(family ~ "_thoma_exponent") | double }})
    {% endfor %}
    END;
{% endblock %}

{% block select_turbines %}
CREATE MACRO select_turbines({{ signature("select_turbines", "head_m, flow_m3s, units, frequency_hz, altitude_m").declaration }}) AS TABLE
    SELECT DISTINCT _kind.turbine AS turbine
    FROM (
        SELECT *, _speed_rpm / 60 * sqrt(_site.flow / _jets) / pow({{ g }} * _site.head, 0.75) AS _nqe,
            {{ g }} * _site.flow * _site.head < {{ constant("micro_unit_kw") | double }} AS _is_micro
        FROM (
            SELECT _site, _poles, _jets, 120 * _site.hz / _poles AS _speed_rpm
            FROM (VALUES (_turbine_site(head_m, flow_m3s, units := units, frequency_hz := frequency_hz, altitude_m := altitude_m))) AS sites(_site),
                generate_series(2, {{ constant("most_poles") | int }}, 2) AS generators(_poles),
                generate_series(1, {{ arrays("turbine_ranges").max_jets.max() | int }}) AS nozzles(_jets)
        )
    ), {{ rows_of("turbine_ranges") }} AS _kind
    WHERE _jets <= _kind.max_jets AND _speed_rpm >= _kind.min_speed_rpm AND (_is_micro OR _poles > 2)
        AND _site.head BETWEEN CASE WHEN _is_micro THEN _kind.micro_min_head_m ELSE _kind.min_head_m END AND _kind.max_head_m
        AND _runner_m(_kind.turbine, _speed_rpm, _site.head, _nqe) BETWEEN _kind.min_runner_m AND _kind.max_runner_m
        AND coalesce(_suction_head_m(_kind.turbine, _site.head, _nqe, _site.altitude) >= {{ constant("least_suction_head_m") | double }}, true)
        AND CASE WHEN _kind.turbine = 'crossflow'
            THEN _site.flow <= least(
                _kind.max_flow_m3s,
                {{ constant("crossflow_unit_flow") | double }} * pow(_runner_m(_kind.turbine, _speed_rpm, _site.head, _nqe), 2) * sqrt(_site.head)
                    * least({{ constant("crossflow_full_width_head_m") | double }} / _site.head, 1)
            )
            ELSE _nqe BETWEEN _kind.min_specific_speed AND _kind.max_specific_speed
        END
    ORDER BY ALL;
{% endblock %}
