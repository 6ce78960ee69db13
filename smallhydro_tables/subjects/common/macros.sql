-- Water, which several subjects' macros need.

{% block _water_density_kgm3 %}
CREATE MACRO _water_density_kgm3(celsius) AS
    {{ linear(arrays("water").temp_c, arrays("water").density_kgm3, "celsius") }};
{% endblock %}

{% block _water_viscosity_m2s %}
CREATE MACRO _water_viscosity_m2s(celsius) AS
    {{ linear(arrays("water").temp_c, arrays("water").viscosity_m2s, "celsius") }};
{% endblock %}
