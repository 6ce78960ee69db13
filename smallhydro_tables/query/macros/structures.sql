-- Penstock loss, winter flows and basin cost: the SQL twins of their look-ups.

{% block _bore_mm %}
{% set made = arrays("pe_pipes") %}
CREATE MACRO _bore_mm(outer_mm, sdr) AS {{ numbers(made.bore_mm) }}[
    list_position({{ numbers(made.outer_mm * 100 + made.sdr) }}, outer_mm * 100 + round(sdr, 6))
];
{% endblock %}

{% block _colebrook_step %}
-- One Newton step on Colebrook's equation, in x = 1 / sqrt(friction factor).
CREATE MACRO _colebrook_step(start, rough, viscous) AS [
    _x - (_x + 2 * log10(rough + viscous * _x)) / (1 + 2 * viscous / ((rough + viscous * _x) * ln(10)))
    FOR _x IN [start]
][1];
{% endblock %}

{% block _friction_factor %}
{% set x = namespace(value="-1.8 * log10(pow((_f).rough, 1.11) + 6.9 / (_f).re)") %}
{% for _ in range(friction.COLEBROOK_STEPS) %}
    {% set x.value = "_colebrook_step(%s, (_f).rough, 2.51 / (_f).re)" % x.value %}
{% endfor %}
CREATE MACRO _friction_factor(reynolds, relative_roughness) AS [
    CASE WHEN (_f).re < {{ friction.LAMINAR_REYNOLDS | double }} THEN 64 / (_f).re ELSE pow({{ x.value }}, -2) END
    FOR _f IN [{'re': reynolds, 'rough': relative_roughness / 3.7}]
][1];
{% endblock %}

{% block _pipe_velocity_ms %}
CREATE MACRO _pipe_velocity_ms(flow_m3s, bore_mm) AS flow_m3s / (pi() * pow(bore_mm / 1000, 2) / 4);
{% endblock %}

{% block _friction_slope %}
CREATE MACRO _friction_slope(factor, flow_m3s, bore_mm) AS
    factor * pow(_pipe_velocity_ms(flow_m3s, bore_mm), 2) / (2 * {{ g }} * bore_mm / 1000);
{% endblock %}

{% block penstock %}
{% set ranged = ["head_m", "flow_m3s", "length_m", "temp_c", "local_share", "roughness_mm"] %}
{% set rules = [] %}
{% for name in ranged %}{{ rules.append(rule(pipes.RANGES[name])) or "" }}{% endfor %}
{% call lookup(
    "penstock",
    "head_m, flow_m3s, length_m, outer_mm := 800, sdr := 17, method := 'colebrook', temp_c := %s, local_share := %r, roughness_mm := %r"
        % (pipes.RIVER_TEMP_C, constant("local_share"), constant("roughness_mm")),
    ranged + ["outer_mm", "sdr"],
    rules + [
        unknown("friction method", "method"),
        ("(_d).bore IS NULL", "'pe_pipes has no pipe with outer_mm=', (_a).outer_mm, ' and sdr=', (_a).sdr, '. Use one of its rows.'"),
        (
            "(_d).standard = 'paper' AND ((_a).outer_mm != %s OR (_a).sdr != %s)"
                % (constant("paper_outer_mm") | double, constant("paper_sdr") | double),
            pipes.explain_papers_pipe() | quoted,
        ),
    ],
    texts=["method"],
    derived={
        "standard": "_standard_friction_method((_a).method)",
        "bore": "_bore_mm((_a).outer_mm, (_a).sdr)",
        "nu": "_water_viscosity_m2s((_a).temp_c)",
    }
) %}
    (_a).length_m * (1 + (_a).local_share) * CASE WHEN (_d).standard = 'paper'
        THEN _friction_slope(
            {{ constant("paper_friction_factor") | double }}, (_a).flow_m3s, {{ constant("paper_bore_mm") | double }}
        )
        ELSE _friction_slope(
            _friction_factor(_pipe_velocity_ms((_a).flow_m3s, (_d).bore) * (_d).bore / 1000 / (_d).nu, (_a).roughness_mm / (_d).bore),
            (_a).flow_m3s, (_d).bore
        )
    END
{% endcall %}
{% endblock %}

{% block _crest_flow %}
{% set c = intake.coefficients(4) %}
CREATE MACRO _crest_flow(h, a, frazil) AS
    h * ({{ c[1] | double }} + h * ({{ c[2] | double }} + {{ c[3] | double }} * frazil + {{ c[4] | double }} * h)
        + a * ({{ c[5] | double }} + {{ c[6] | double }} * h));
{% endblock %}

{% block _gate_flow %}
{% set c = intake.coefficients(5) %}
CREATE MACRO _gate_flow(h, a, frazil) AS
    a * ({{ c[1] | double }}
        + a * ({{ c[2] | double }} + {{ c[3] | double }} * a + {{ c[4] | double }} * frazil + {{ c[5] | double }} * h)
        + frazil * ({{ c[6] | double }} + {{ c[7] | double }} * h) + {{ c[8] | double }} * h);
{% endblock %}

{% block _winter_flows %}
CREATE MACRO _winter_flows(crest, gate, unit_m3s, passes) AS {
    'crest_m3s': crest * unit_m3s, 'gate_m3s': gate * unit_m3s, 'total_m3s': (crest + gate) * unit_m3s,
    'passes_frazil': passes
};
{% endblock %}

{% block winter_intake %}
{% call lookup(
    "winter_intake", "h_rel, a_rel, frazil_percent := 0, depth_m := %r" % constant("intake_depth_m"),
    ["h_rel", "a_rel", "frazil_percent", "depth_m"],
    [intake.H_REL, intake.A_REL, intake.FRAZIL_PERCENT, intake.DEPTH_M] | map("rule") | list,
    nan="_winter_flows('NaN'::DOUBLE, 'NaN'::DOUBLE, 1, false)"
) %}
    _winter_flows(
        _crest_flow((_a).h_rel, (_a).a_rel, (_a).frazil_percent),
        _gate_flow((_a).h_rel, (_a).a_rel, (_a).frazil_percent),
        {{ constant("intake_unit_flow_m3s") | double }} * pow((_a).depth_m / {{ constant("intake_depth_m") | double }}, 2.5),
        (_a).h_rel > {{ (constant("frazil_passes_above_h_rel") * slack) | double }}
    )
{% endcall %}
{% endblock %}

{% block basin_cost %}
{% set costs = arrays("basin_costs") %}
{% set price = rule(basins.PRICE) %}
{% call lookup(
    "basin_cost", "concrete_m3, country := NULL, concrete_usd_per_m3 := NULL", ["concrete_m3"],
    [
        rule(basins.CONCRETE_M3),
        ("(_a).country IS NOT NULL AND (_a).concrete_usd_per_m3 IS NOT NULL", basins.explain_choice() | quoted),
        ("(_a).country IS NOT NULL AND (_d).standard IS NULL", unknown("country")[1]),
        ("NOT isnan((_a).concrete_usd_per_m3) AND " ~ price[0], price[1]),
    ],
    optional={"country": "VARCHAR", "concrete_usd_per_m3": "DOUBLE"},
    derived={"standard": "_standard_country((_a).country)"}
) %}
    CASE (_d).standard
    {% for name in costs.country %}
        WHEN {{ name | quoted }}
            THEN {{ (1000 * costs.a_kusd_per_m3[loop.index0]) | double }} * (_a).concrete_m3 + {{ (1000 * costs.b_kusd[loop.index0]) | double }}
    {% endfor %}
        ELSE ({{ constant("cost_volume_slope") | double }} * (_a).concrete_usd_per_m3 + {{ constant("cost_volume_intercept") | double }}) * (_a).concrete_m3
            + {{ constant("cost_fixed_slope") | double }} * (_a).concrete_usd_per_m3 + {{ constant("cost_fixed_intercept") | double }}
    END
{% endcall %}
{% endblock %}
