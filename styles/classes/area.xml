<symbol name="{{number}}" type="fill">
  <layer class="SimpleFill">
    <Option type="Map">
      <Option name="color" type="QString" value="{{colour}}"/>
      <Option name="outline_color" type="QString" value="{{colour}}"/>
      <Option name="outline_width" type="QString" value="0.1"/>
    </Option>
  </layer>
  <!-- A guessed year is hatched, so that no style passes it off as a known one. -->
  <layer class="SimpleFill">
    <Option type="Map">
      <Option name="color" type="QString" value="255,255,255,150"/>
      <Option name="style" type="QString" value="no"/>
      <Option name="outline_style" type="QString" value="no"/>
    </Option>
    <data_defined_properties>
      <Option type="Map">
        <Option name="properties" type="Map">
          <Option name="fillStyle" type="Map">
            <Option name="active" type="bool" value="true"/>
            <Option name="type" type="int" value="3"/>
            <Option name="expression" type="QString" value="if(start_basis IN ('interpolated', 'generated'), 'b_diagonal', 'no')"/>
          </Option>
        </Option>
      </Option>
    </data_defined_properties>
  </layer>
</symbol>
