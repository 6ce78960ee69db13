-- Names and water, which several families of macros need.
{% for kind in ("method", "turbine", "country", "friction method") %}
CREATE MACRO _standard_{{ kind | replace(" ", "_") }}(spelling) AS
    [{{ aliases(kind).values() | map("quoted") | join(", ") }}][list_position(
        [{{ aliases(kind) | map("quoted") | join(", ") }}],
        regexp_replace(lower(spelling::VARCHAR), '[^\pL\pN]', '', 'g')
    )];
{% endfor %}

{% set water = arrays("water") %}
{% for column in ("density_kgm3", "viscosity_m2s") %}
CREATE MACRO _water_{{ column }}(celsius) AS
    {{ linear(water.temp_c, water[column], "celsius::DOUBLE") }};
{% endfor %}
