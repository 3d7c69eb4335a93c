<symbol name="{{number}}" type="line">
  <layer class="SimpleLine">
    <Option type="Map">
      <Option name="line_color" type="QString" value="{{colour}}"/>
      <Option name="line_width" type="QString" value="8"/>
      <Option name="line_width_unit" type="QString" value="MapUnit"/>
      <Option name="width_map_unit_scale" type="QString" value="3x:0,0,1,0.4,0,0"/>
      <Option name="capstyle" type="QString" value="round"/>
    </Option>
    <data_defined_properties>
      <Option type="Map">
        <Option name="properties" type="Map">
          <Option name="outlineWidth" type="Map">
            <Option name="active" type="bool" value="true"/>
            <Option name="type" type="int" value="2"/>
            <Option name="field" type="QString" value="width"/>
          </Option>
        </Option>
      </Option>
    </data_defined_properties>
  </layer>
</symbol>
