-- A section's flow, power and units: the SQL twin of formulas.py, lookups.py and selection.py.

{% block _standard_turbine %}{{ standard_name_macro("turbine") }}{% endblock %}

{% block _section_flow_m3s %}
CREATE MACRO _section_flow_m3s(width_m, depth_m, velocity_ms) AS
    {{ constant("section_flow_factor") | double }} * width_m * depth_m * velocity_ms;
{% endblock %}

{% block section_flow %}
{% call lookup("section_flow", "width_m, depth_m, velocity_ms") %}
    _section_flow_m3s((_a).width_m, (_a).depth_m, (_a).velocity_ms)
{% endcall %}
{% endblock %}

{% block _power_kw %}
{% set types = arrays("turbine_types") %}
CREATE MACRO _power_kw(turbine, flow_m3s, head_m) AS {{ g }} * flow_m3s * head_m * CASE turbine
{% for name in types.turbine %}
    WHEN {{ name | quoted }} THEN {{ types.efficiency[loop.index0] | double }}
{% endfor %}
END;
{% endblock %}

{% block turbine_power %}
{% call lookup(
    "turbine_power", "turbine, flow_m3s, head_m",
    [
        unknown("turbine"),
        (
            "_power_kw((_d).standard, 1, 1) IS NULL",
            "replace(" ~ lookups.explain_no_efficiency("{}") | quoted ~ ", '{}', (_d).standard)",
        ),
    ],
    derived={"standard": "_standard_turbine((_a).turbine)"}
) %}
    _power_kw((_d).standard, (_a).flow_m3s, (_a).head_m)
{% endcall %}
{% endblock %}

{% block _unit_fits %}
CREATE MACRO _unit_fits(unit_head_m, unit_flow_m3s, head_m, flow_m3s) AS
    (unit_head_m <= head_m * {{ slack }} AND unit_flow_m3s <= flow_m3s * {{ slack }});
{% endblock %}

{% block _unit_suits %}
CREATE MACRO _unit_suits(plausible, unit_head_m, head_m) AS
    (plausible AND head_m <= unit_head_m * {{ constant("suiting_head_ratio") | double }} * {{ slack }});
{% endblock %}

{% block section_head %}
{% call lookup("section_head", "drop_m, length_m") %}
    (_a).drop_m / (_a).length_m * {{ constant("section_length_m") | double }}
{% endcall %}
{% endblock %}

{% block _site %}
{% call lookup("_site", "head_m, flow_m3s, load_kw", nullable=["load_kw"], like="select_units", nan="NULL") %}
    {'head': (_a).head_m, 'flow': (_a).flow_m3s, 'load': (_a).load_kw}
{% endcall %}
{% endblock %}

-- The arguments stand in VALUES, which refuses an aggregate or a window as any table function does.
{% block select_units %}
CREATE MACRO select_units(head_m, flow_m3s, load_kw := NULL) AS TABLE
    SELECT unit.* EXCLUDE (_site)
    FROM (
        SELECT listed.*, _site, _unit_suits(listed.plausible, listed.head_m, _site.head) AS suits,
            try_cast(ceil(_site.load / listed.power_kw / {{ slack }}) AS BIGINT) AS units_needed
        FROM (VALUES (_site(head_m, flow_m3s, load_kw := load_kw))) AS sites(_site), {{ rows_of("units") }} AS listed
    ) AS unit
    WHERE _unit_fits(unit.head_m, coalesce(unit.units_needed, 1) * unit.flow_m3s, _site.head, _site.flow)
        AND (_site.load IS NULL OR unit.units_needed <= {{ constant("most_units_on_a_section") | double }})
    ORDER BY
        CASE WHEN unit.units_needed IS NOT NULL
            THEN [(NOT unit.suits)::DOUBLE, (NOT unit.plausible)::DOUBLE, unit.units_needed * unit.power_kw, unit.units_needed]
        END,
        unit.power_kw DESC, unit.plausible DESC, unit.name;
{% endblock %}
