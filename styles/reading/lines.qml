<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.16">
  <renderer-v2 type="RuleRenderer" enableorderby="0">
    <rules key="{4ac610ab-ba21-5c0a-b61c-2234be3d9e6f}">
      <rule symbol="0" label="Probably drawn: please check" filter="drawn = 1 AND doubt &gt; 0.2" key="{d2e36104-d69f-51fc-82e7-d9a9c227cde5}"/>
      <rule symbol="1" label="Probably not drawn: please check" filter="drawn = 0 AND doubt &gt; 0.2" key="{06d2709a-c279-5ff9-aef0-43d91d5cf4da}"/>
      <rule symbol="2" label="Drawn" filter="drawn = 1 AND doubt &lt;= 0.2" key="{4810aa7f-3ee4-573b-ab3b-105fbb2309e6}"/>
      <rule symbol="3" label="Not drawn" filter="drawn = 0 AND doubt &lt;= 0.2" key="{4e02cff2-918d-56e6-b6a8-7758eeb531af}"/>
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
    </symbols>
  </renderer-v2>
  <attributetableconfig sortExpression="&quot;doubt&quot;" sortOrder="1"/>
  <previewExpression>coalesce("name", "id")</previewExpression>
</qgis>
