<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.16">
  <renderer-v2 type="RuleRenderer" enableorderby="0">
    <rules key="{4ac610ab-ba21-5c0a-b61c-2234be3d9e6f}">
      <rule symbol="0" label="Probably drawn: please check" filter="drawn = 1 AND remark IS NOT NULL AND remark != 'outside the covered area'" key="{81da7755-d723-524e-b962-6cd049ace8fc}"/>
      <rule symbol="1" label="Probably not drawn: please check" filter="drawn = 0 AND remark IS NOT NULL AND remark != 'outside the covered area'" key="{ed8ee774-ebed-5465-b328-9143b08d00f2}"/>
      <rule symbol="2" label="Drawn" filter="evidence = 'stood'" key="{25e42445-6e96-5b6b-8f9d-39e18e116099}"/>
      <rule symbol="3" label="Not drawn" filter="evidence = 'absent'" key="{9fe94aea-dc58-5197-95a4-127d58b8b068}"/>
      <rule symbol="4" label="Outside the covered area" filter="remark = 'outside the covered area'" key="{3c8db3bf-29e5-52b1-b110-6024cc33adde}"/>
    </rules>
    <symbols>
      <symbol name="0" type="line">
        <layer class="SimpleLine" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="0,190,200,200"/>
            <Option name="line_width" type="QString" value="1.1"/>
            <Option name="capstyle" type="QString" value="round"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="1" type="line">
        <layer class="SimpleLine" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="255,150,0,200"/>
            <Option name="line_width" type="QString" value="1.1"/>
            <Option name="capstyle" type="QString" value="round"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="2" type="line">
        <layer class="SimpleLine" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="31,111,178,200"/>
            <Option name="line_width" type="QString" value="0.4"/>
            <Option name="capstyle" type="QString" value="round"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="3" type="line">
        <layer class="SimpleLine" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="215,25,28,200"/>
            <Option name="line_width" type="QString" value="0.4"/>
            <Option name="capstyle" type="QString" value="round"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="4" type="line">
        <layer class="SimpleLine" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="140,140,140,200"/>
            <Option name="line_width" type="QString" value="0.15"/>
            <Option name="capstyle" type="QString" value="round"/>
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <attributetableconfig sortExpression="&quot;doubt&quot;" sortOrder="1"/>
  <previewExpression>coalesce("name", "id")</previewExpression>
</qgis>
