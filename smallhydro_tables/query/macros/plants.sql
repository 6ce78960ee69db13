-- A section's flow, power and units: the SQL twin of lookups/turbines.py and lookups/units.py.
{% from "lookup.jinja" import lookup %}

CREATE MACRO _section_flow_m3s(width_m, depth_m, velocity_ms) AS
    {{ constant("section_flow_factor") | double }} * width_m * depth_m * velocity_ms;

{% call lookup(
    "section_flow", "width_m, depth_m, velocity_ms", ["width_m", "depth_m", "velocity_ms"],
    turbines.SECTION | map("rule") | list
) %}
    _section_flow_m3s(_a.width_m, _a.depth_m, _a.velocity_ms)
{% endcall %}

{% set types = arrays("turbine_types") %}
CREATE MACRO _power_kw(turbine, flow_m3s, head_m) AS {{ g }} * flow_m3s * head_m * CASE turbine
{% for name in types.turbine %}
    WHEN {{ name | quoted }} THEN {{ types.efficiency[loop.index0] | double }}
{% endfor %}
END;

{% call lookup(
    "turbine_power", "turbine, flow_m3s, head_m", ["flow_m3s", "head_m"],
    [
        unknown("turbine"), rule(turbines.FLOW_M3S), rule(turbines.HEAD_M),
        (
            "_power_kw(_a.standard, 1, 1) IS NULL",
            "replace(" ~ turbines.explain_no_efficiency("{}") | quoted ~ ", '{}', _a.standard)",
        ),
    ],
    texts=["turbine"],
    fetched={"standard": "_standard_turbine(turbine)"}
) %}
    _power_kw(_a.standard, _a.flow_m3s, _a.head_m)
{% endcall %}

{% for name, part in (("_site_head_m", "head_m"), ("_site_flow_m3s", "flow_m3s")) %}
{% call lookup(name, "head_m, flow_m3s", ["head_m", "flow_m3s"], [rule(turbines.HEAD_M), rule(turbines.FLOW_M3S)], nan="NULL") %}
    _a.{{ part }} * {{ slack | double }}
{% endcall %}
{% endfor %}

-- The arguments are bound where no column of `units` is in scope.
CREATE MACRO select_units(head_m, flow_m3s) AS TABLE
    SELECT unit.*
    FROM (SELECT _site_head_m(head_m, flow_m3s), _site_flow_m3s(head_m, flow_m3s)) AS site(_head, _flow)
    JOIN main.units AS unit ON unit.head_m <= site._head AND unit.flow_m3s <= site._flow
    ORDER BY unit.power_kw DESC, unit.plausible DESC, unit.name;
